import {
  ApiError,
  type Context,
  element,
  openEnvelope,
  Recent,
  Serial,
  sealEnvelope,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Feed } from './feed.js';
import type { NewMessage, NewReaction } from './inbound.js';
import type { Marks } from './marks.js';
import type { Members } from './members.js';
import { amend, type LocalMessage, type LocalRooms, toEntry } from './rooms.js';

const FLOOD_WINDOW_MS = 10_000;
const MOST_PER_VISITOR = 20;
/** Anyone can become a new visitor at will, so the room has a limit too. */
const MOST_PER_ROOM = 100;

/** What visitors do. Each act is stored in the history and handed to the core in one transaction. */
export class Visitors {
  private readonly inTurn = new Serial();
  private readonly recentActs = new Recent<number[]>(10_000);

  constructor(
    private readonly rooms: LocalRooms,
    private readonly members: Members,
    private readonly marks: Marks,
    private readonly feed: Feed,
    private readonly context: Context,
  ) {}

  write(visitor: string, channel: string, { name, text, reply_to, nonce }: NewMessage): Promise<string> {
    return this.inTurn.run(visitor, async () => {
      const key = `${visitor}/${nonce}`;
      const earlier = await this.context.history.idOf(channel, key);
      if (earlier) return earlier;
      await this.admit(visitor, channel, name);
      const content = reply_to ? [element('quote', { id: reply_to }), text] : [text];
      const message = { id: this.context.nextId(), user: { id: visitor, name }, content, createdAt: Date.now() };
      await this.context.emit({ type: 'message-created', channel, message }, (history) =>
        history.add(channel, key, toEntry(message)),
      );
      this.feed.announce(channel, message.id);
      return message.id;
    });
  }

  edit(visitor: string, channel: string, id: string, text: string): Promise<void> {
    return this.change(visitor, channel, id, async (own) => {
      const content = sealEnvelope({ ...openEnvelope(own.content), body: [text] });
      // The core drops an edit that is older than the last, and a clock can step back.
      const changes = { content, updatedAt: Math.max(Date.now(), own.updatedAt ?? 0) };
      await this.admit(visitor, channel);
      const event = { type: 'message-updated', channel, message: { ...own, ...changes } } as const;
      await this.context.emit(
        event,
        amend(channel, id, (message) => ({ ...message, ...changes })),
      );
    });
  }

  remove(visitor: string, channel: string, id: string): Promise<void> {
    return this.change(visitor, channel, id, () =>
      this.context.emit({ type: 'message-deleted', channel, messageId: id }, (history) => history.erase(channel, id)),
    );
  }

  react(visitor: string, channel: string, id: string, { name, emoji, active }: NewReaction): Promise<void> {
    return this.inTurn.run(visitor, async () => {
      await this.admit(visitor, channel, name);
      const params = { channel_id: channel, message_id: id, emoji_id: emoji };
      await (active ? this.marks.react(params, { id: visitor, name }, true) : this.marks.unreact(params, visitor));
    });
  }

  /** Only those who have written, and may still, are shown typing. */
  async type(visitor: string, channel: string): Promise<void> {
    const user = await unlessRefused(this.members.user(visitor));
    if (!user || (await this.rooms.isMuted(channel))) return;
    await this.members.admit(visitor, undefined);
    await this.context.emit({ type: 'typing', channel, user });
  }

  private change(visitor: string, channel: string, id: string, act: (own: LocalMessage) => Promise<void>) {
    return this.inTurn.run(visitor, async () => {
      const message = await this.rooms.history(channel).get(id);
      if (message.user.id !== visitor) throw new ApiError('forbidden', 'only its author can change this message');
      await act(message);
      this.feed.announce(channel, id);
    });
  }

  private async admit(visitor: string, channel: string, name?: string): Promise<void> {
    if (await this.rooms.isMuted(channel)) throw new ApiError('forbidden', 'a moderator has muted this room for now');
    const now = performance.now();
    const recent = (key: string) => (this.recentActs.get(key) ?? []).filter((time) => now - time < FLOOD_WINDOW_MS);
    const [own, inRoom] = [recent(visitor), recent(`/${channel}`)];
    if (own.length >= MOST_PER_VISITOR || inRoom.length >= MOST_PER_ROOM) {
      throw new ApiError('rate_limited', 'too many messages at once; wait a few seconds');
    }
    this.recentActs.set(visitor, [...own, now]).set(`/${channel}`, [...inRoom, now]);
    await this.members.admit(visitor, name);
  }
}
