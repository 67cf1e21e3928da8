import { z } from 'zod';
import {
  type Client,
  type Context,
  type Download,
  type Draft,
  type HistoryReader,
  type Place,
  type Posted,
  Refused,
  Rest,
  Unavailable,
  type User,
  Xmpp,
} from '../../src/kit/index.js';
import { Dialogs, placeOf } from './dialogs.js';
import { Files } from './files.js';
import { toUser } from './inbound.js';
import { Marks } from './marks.js';
import { Members } from './members.js';
import { Messages } from './messages.js';
import { CubeUser } from './objects.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

const PEER = 'ConnectyCube';
const Session = z.object({ session: z.object({ token: z.string(), user: CubeUser }) });

export class ConnectyCubeClient implements Client {
  readonly history: HistoryReader;
  readonly dialogs: Dialogs;
  readonly members: Members;
  readonly messages: Messages;
  readonly sender: Sender;
  readonly marks: Marks;
  private readonly files: Files;
  private readonly receiver: Receiver;
  private readonly domain: string;
  private self: User = { id: '' };
  private token = '';
  private xmpp: Xmpp | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const rest = new Rest({
      peer: PEER,
      base: settings.api_url,
      headers: () => ({ 'cb-token': this.token }),
      secrets: () => [this.token],
      unauthorized: () => context.lost(new Unavailable(`the ${PEER} session has expired`)),
    });
    const files = new Files(rest, settings.api_url, context);
    const { locate } = files;
    const dialogs = new Dialogs(rest);
    const members = new Members(rest, dialogs, locate);
    const messages = new Messages(rest, members.people, locate);
    const shared = { rest, dialogs, messages, selfId: () => this.self.id };
    const jidOf = (user: string) => `${user}-${settings.application_id}@${this.domain}`;
    [this.files, this.dialogs, this.members, this.messages] = [files, dialogs, members, messages];
    this.domain = settings.chat_domain ?? new URL(settings.chat_url).hostname;
    this.sender = new Sender({ ...shared, files, relay: context.relay, chat: () => this.chat(), jidOf });
    this.marks = new Marks({ ...shared, members });
    this.receiver = new Receiver({ ...shared, context, people: members.people, locate, self: () => this.self });
    // Polling finds what was only added to the history, and keeps the session from expiring.
    this.history = messages.reader(context, () => this.self, settings.poll_every);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { settings, context } = this;
    const { token, user } = await this.logIn();
    ended.throwIfAborted();
    this.token = token;
    this.self = this.members.people.remember(toUser(user, this.files.locate));
    this.dialogs.known.clear();
    this.xmpp = new Xmpp({
      peer: `${PEER}'s chat`,
      until: ended,
      service: settings.chat_url,
      domain: this.domain,
      username: `${user.id}-${settings.application_id}`,
      password: settings.password,
      cure: 'check that chat_url and chat_domain belong to the same server as api_url',
      receive: (stanza) => this.receiver.receive(stanza),
      unreadable: () => context.log.warn('a stanza that could not be read was skipped'),
      closed: context.lost,
    });
    await this.xmpp.online;
    return this.self;
  }

  async join(channel: string): Promise<void> {
    const { xmpp_room_jid: room } = await this.dialogs.enter(channel);
    if (room) await this.chat().joinRoom(room, this.self.id);
  }

  async locate(channel: string): Promise<Place> {
    return placeOf(await this.dialogs.get(channel));
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  download(path: string): Promise<Download> {
    return this.files.download(path);
  }

  private chat(): Xmpp {
    if (!this.xmpp) throw new Unavailable(`there is no connection to ${PEER}`);
    return this.xmpp;
  }

  private async logIn() {
    const { api_url: base, application_id, auth_key, login, password } = this.settings;
    const cure = 'check application_id, auth_key, login and password';
    const gate = new Rest({
      peer: PEER,
      base,
      secrets: () => [password, auth_key],
      failure: ({ status }, detail) =>
        [401, 403, 422].includes(status)
          ? new Refused('forbidden', `${PEER} refused the login; ${cure} (${detail})`)
          : undefined,
    });
    const json = { application_id, auth_key, user: { login, password } };
    return (await gate.call('POST', '/session', Session, { json })).session;
  }
}
