import { z } from 'zod';
import {
  type Context,
  type List,
  type Params,
  pageOf,
  portableEmoji,
  Refused,
  Serial,
  type User,
} from '../../src/kit/index.js';
import type { Feed } from './feed.js';
import { amend, type LocalMessage, type LocalRooms } from './rooms.js';

const MOST_EMOJI = 50;
const MOST_PINS = 250;
const Pins = z.array(z.string());

type OnReaction = Params<'reaction.create'>;

function withReaction(message: LocalMessage, emoji: string, user: User, active: boolean): LocalMessage {
  const all = new Map(message.reactions?.map(({ emoji, users }) => [emoji, users]));
  if (active && !all.has(emoji) && all.size >= MOST_EMOJI)
    throw new Refused('bad_request', `a message can have ${MOST_EMOJI} different reactions`);
  const others = all.get(emoji)?.filter(({ id }) => id !== user.id) ?? [];
  all.set(emoji, active ? [...others, user] : others);
  return { ...message, reactions: [...all].flatMap(([emoji, users]) => (users.length > 0 ? [{ emoji, users }] : [])) };
}

/** Reactions and pins. Both are stored with their message. */
export class Marks {
  private readonly pinChanges = new Serial();

  constructor(
    private readonly rooms: LocalRooms,
    private readonly feed: Feed,
    private readonly context: Context,
  ) {}

  /** The core hears of a visitor's reaction. It knows of the login's, which it asked for. */
  async react(
    { channel_id: channel, message_id: messageId, emoji_id }: OnReaction,
    user: User,
    active: boolean,
  ): Promise<void> {
    const { context } = this;
    const emoji = portableEmoji({ id: emoji_id });
    const change = amend(channel, messageId, (message) => withReaction(message, emoji, user, active));
    const type = active ? 'reaction-added' : 'reaction-removed';
    if (user.id === context.account) await context.changeHistory(change);
    else await context.emit({ type, channel, messageId, emoji: { id: emoji }, user }, change);
    this.feed.announce(channel, messageId);
  }

  async unreact(params: OnReaction, userId: string): Promise<void> {
    const user = (await this.reactorsOf(params)).find(({ id }) => id === userId);
    if (user) await this.react(params, user, false);
  }

  async clear({ channel_id, message_id, emoji_id }: Params<'reaction.clear'>): Promise<void> {
    const cleared = emoji_id && portableEmoji({ id: emoji_id });
    await this.context.changeHistory(
      amend(channel_id, message_id, (message) => ({
        ...message,
        reactions: message.reactions?.filter(({ emoji }) => cleared && emoji !== cleared),
      })),
    );
    this.feed.announce(channel_id, message_id);
  }

  async reactors(params: Params<'reaction.list'>): Promise<List<User>> {
    return pageOf(await this.reactorsOf(params), ({ id }) => id, params.next);
  }

  pin({ channel_id: room, message_id: id }: Params<'pin.create'>, isPinned: boolean): Promise<void> {
    return this.pinChanges.run(room, async () => {
      await this.rooms.history(room).get(id);
      const others = (await this.pins(room)).data.map((message) => message.id).filter((other) => other !== id);
      if (isPinned && others.length >= MOST_PINS) throw new Refused('bad_request', `a room can have ${MOST_PINS} pins`);
      // The list only says where to look, so a crash in between leaves it too long at worst.
      await this.context.state.set(`pins/${room}`, [id, ...others]);
      await this.context.changeHistory(amend(room, id, (message) => ({ ...message, isPinned: isPinned || undefined })));
      this.feed.announce(room, id);
    });
  }

  async pins(room: string): Promise<List<LocalMessage>> {
    const ids = (await this.context.state.get(`pins/${room}`, Pins)) ?? [];
    const messages = await Promise.all(ids.map((id) => this.rooms.find(room, id)));
    return { data: messages.flatMap((message) => (message?.isPinned ? [message] : [])) };
  }

  private async reactorsOf({ channel_id, message_id, emoji_id }: OnReaction): Promise<User[]> {
    const { reactions = [] } = await this.rooms.history(channel_id).get(message_id);
    return reactions.find(({ emoji }) => emoji === portableEmoji({ id: emoji_id }))?.users ?? [];
  }
}
