import { type Context, isUnicodeEmoji, notice, type PlatformEvent } from '../../src/kit/index.js';
import type { Messages } from './messages.js';
import type { ChatMessage, Frame } from './objects.js';
import { GUILD, type Roster } from './roster.js';
import type { Toggles } from './toggles.js';

/** Every other presence is a way of leaving. */
const JOINED = 'has joined the room!';

/** Turns frames into events. */
export class Receiver {
  constructor(
    private readonly context: Context,
    private readonly messages: Messages,
    private readonly roster: Roster,
    private readonly toggles: Toggles,
  ) {}

  /** `isAnswer`: the frame echoes what Roomspan has just sent. */
  receive(frame: Frame, isAnswer: boolean): void {
    const { messages, roster } = this;
    const isOwn = 'username' in frame && frame.username === messages.self().id;
    if (frame.action === 'me') messages.loggedInAs(frame.username);
    else if (frame.action === 'who') roster.learn(frame.whoList);
    else if (frame.action === 'echo') messages.replay(frame.messages);
    else if (frame.action === 'message') this.created(frame, isOwn);
    else if (frame.action === 'react' && !isOwn) this.reacted(frame);
    else if (frame.action === 'presence' && !isOwn) this.moved(frame.username, frame.message === JOINED);
    else if (frame.action === 'takeback' && !isAnswer) {
      this.about(frame.msgID, async (channel) => ({ type: 'message-deleted', channel, messageId: frame.msgID }));
    }
  }

  private created(message: ChatMessage, isOwn: boolean): void {
    const { msgID: id, channel } = message;
    if (!channel) return;
    this.messages.channels.set(id, channel);
    void this.context.receiveMessage(channel, { id, position: BigInt(id) }, async () =>
      isOwn ? undefined : { type: 'message-created', channel, message: await this.messages.toTree(message) },
    );
  }

  private reacted(frame: Extract<Frame, { action: 'react' }>): void {
    const { msgID: messageId, username, message: emoji } = frame;
    // The server passes on any text as an emoji.
    if (!isUnicodeEmoji(emoji)) return;
    // Kept outside, since the inbox converts again if the store fails.
    let isAdded: boolean | undefined;
    this.about(messageId, async (channel) => {
      isAdded ??= !(await this.toggles.isOn(frame));
      await this.toggles.set(frame, isAdded);
      const type = isAdded ? 'reaction-added' : 'reaction-removed';
      return { type, channel, messageId, emoji: { id: emoji }, user: this.roster.user(username) };
    });
  }

  private moved(username: string, hasJoined: boolean): void {
    const { user, ...member } = this.roster.toMember(username);
    const type = hasJoined ? 'guild-member-added' : 'guild-member-removed';
    void this.context.receive('', notice(type, { guild: GUILD, user, member }));
  }

  /** Queues an event in the channel that has the message. One from an earlier run is looked for in the bridged ones. */
  private about(id: string, convert: (channel: string) => Promise<PlatformEvent>): void {
    const { context } = this;
    const known = this.messages.channels.get(id);
    for (const channel of known ? [known] : context.bridged()) {
      void context.receive(channel, async () =>
        known || (await context.isMapped(channel, id)) ? convert(channel) : undefined,
      );
    }
  }
}
