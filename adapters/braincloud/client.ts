import { z } from 'zod';
import {
  type Author,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  notice,
  type Place,
  type Posted,
  pagedReader,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { serverDialect, userDialect } from './dialects.js';
import { Directory } from './directory.js';
import { ChatMessage, MessageRef, toEvent, toTreeMessage } from './inbound.js';
import { Logins } from './logins.js';
import { Messages, placeOf } from './messages.js';
import { type Frame, openRtt, register } from './rtt.js';
import { Sender } from './sender.js';
import { Session } from './session.js';
import { type Settings, serverUserId } from './settings.js';

const NEEDS_USER = /^(user\.get|channel\.list|guild\.list|guild\.member\..*)$/;
const NEEDS_SERVER = /^channel\.(create|delete)$/;

export class BrainCloudClient implements Client {
  readonly history: HistoryReader;
  readonly directory: Directory;
  readonly messages: Messages;
  readonly sender: Sender;
  private readonly logins = new Logins();
  private self: User = { id: '' };

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.directory = new Directory(this.logins, settings.app_id);
    this.messages = new Messages(this.logins, context, settings.history_length, () => this.self);
    this.sender = new Sender(settings, context, this.logins, this.messages);
    this.history = pagedReader(context, this.messages);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { settings, context, logins } = this;
    const { user, server } = settings;
    logins.user = user && new Session(settings, userDialect(settings, user), context);
    logins.server = server && new Session(settings, serverDialect(settings, server), context);
    const { reader: session, editor } = logins;
    const profile = await session.open();
    if (editor !== session) await editor.open();
    const registration = await register(session);
    ended.throwIfAborted();

    this.self =
      server && !user
        ? { id: serverUserId(server.name), name: server.name }
        : { id: profile.profileId, name: profile.playerName || user?.name };
    this.directory.known.clear();
    const receive = (frame: Frame) => this.receive(frame);
    await openRtt({ settings, context, session, profile, registration, receive }, ended);
    return this.self;
  }

  async disconnect(): Promise<void> {
    this.logins.user?.close();
    this.logins.server?.close();
  }

  /** A subscription belongs to the socket, so each session makes its own. */
  async join(channelId: string): Promise<void> {
    await this.logins.reader.chat('CHANNEL_CONNECT', { channelId, maxReturn: 1 }, z.unknown());
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  lacks(feature: string): boolean {
    const { user, server } = this.settings;
    return (!user && NEEDS_USER.test(feature)) || (!server && NEEDS_SERVER.test(feature));
  }

  async voice(_channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return this.sender.voice(author, earlier);
  }

  findPosted(draft: Draft): Promise<Posted[]> {
    return this.sender.find(draft);
  }

  private receive({ service, operation, data }: Frame): void {
    const { messages } = this;
    const kind = `${service}/${operation}`.toLowerCase();
    if (kind === 'chat/incoming') {
      const message = ChatMessage.parse(data);
      const [channel, isOwn] = [message.chId, messages.isOwn(message)];
      if (isOwn) this.sender.heard(message);
      void this.context.receiveMessage(channel, placeOf(message), async () =>
        isOwn ? undefined : { ...toEvent(message), type: 'message-created', channel },
      );
    } else if (kind === 'chat/update') {
      const message = ChatMessage.parse(data);
      const { chId: channel } = message;
      if (messages.isOwn(message)) return;
      void this.context.receive(channel, { type: 'message-updated', channel, message: toTreeMessage(message) });
    } else if (kind === 'chat/delete') {
      const { chId: channel, msgId: messageId } = MessageRef.parse(data);
      void this.context.receive(channel, { type: 'message-deleted', channel, messageId });
    } else {
      void this.context.receive('', notice('internal', { _type: `braincloud/${kind}`, _data: data ?? {} }));
    }
  }
}
