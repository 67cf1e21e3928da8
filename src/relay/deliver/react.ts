import { isRefusal, unlessRefused } from '../../base/failures.js';
import { isUnicodeEmoji } from '../../markup/emoji.js';
import type { Attempt } from '../../outbox/attempt.js';
import type { Tables, Transaction } from '../../store/store.js';
import { type Announcer, firstPartOf } from '../announcer.js';
import type { RoomContext } from '../room-context.js';
import type { Origins } from '../routing/origins.js';
import type { Router } from '../routing/router.js';
import type { MessageView } from '../routing/view.js';
import type { ReactTask } from '../tasks.js';
import type { Notes } from './notes.js';

const methodOf = ({ active }: ReactTask) => (active ? 'reaction.create' : 'reaction.delete');
const typeOf = ({ active }: ReactTask) => (active ? 'reaction-added' : 'reaction-removed');

/** The emoji as the room knows it. Undefined if it cannot show this reaction. */
async function emojiIn({ account, room }: RoomContext, task: ReactTask): Promise<string | undefined> {
  const { emoji, addressed, via } = task;
  if (!account.carries(methodOf(task))) return undefined;
  if (!account.capabilities.strictEmoji || isUnicodeEmoji(emoji)) return addressed?.emojiId ?? emoji;
  // `:name:` is an emoji of another platform's, and anything else that a program names may be one of this one's.
  const name = /^:(.+):$/.exec(emoji)?.[1];
  if (name) return account.connection.client.emoji?.(room.channel, { name });
  return via === undefined ? addressed?.emojiId : undefined;
}

/** Tells a room of one person's reaction. The login's own stands there for everyone elsewhere, until the last has gone. */
export class Reactor {
  constructor(
    private readonly tables: Tables,
    private readonly router: Router,
    private readonly origins: Origins,
    private readonly announcer: Announcer,
    private readonly notes: Notes,
  ) {}

  async react(attempt: Attempt, where: RoomContext, view: MessageView | undefined, task: ReactTask): Promise<void> {
    if (!view || view.facts.deleted) return this.reactInPlace(attempt, where, task);
    const { tables, router, origins, announcer, notes } = this;
    const { account, room, hub } = where;
    const message = view.facts;
    const { emoji, reactor, active, addressed, via, by } = task;
    const known = await tables.reactions.on(message.id, room, emoji);
    const told = known.filter(({ heard }) => !heard);
    const earlier = told.find((reaction) => reaction.reactor === reactor);
    const revision = task.revision ?? (earlier?.revision ?? 0) + 1;
    const passOn = async (transaction: Transaction) => {
      if (addressed)
        await router.queueChange(transaction, hub, message.id, {
          action: 'react',
          emoji,
          reactor,
          active,
          revision,
          by,
        });
      return { done: [] };
    };

    const parts = await tables.parts.of(message.id, room);
    const part = parts.find(({ platformId, removed }) => (addressed ? platformId === addressed.platformId : !removed));
    const isStale = earlier !== undefined && earlier.revision >= revision;
    const isFromHere = origins.isOwnReactor(reactor) && known.some((other) => other.heard && other.reactor === reactor);
    if (!part || isStale || isFromHere) return attempt.record(passOn);

    const native = await emojiIn(where, task);
    const emojiId = native ?? emoji;
    const user = account.user ?? { id: account.name };
    const othersStand = told.some((other) => other.active && other !== earlier);
    const isUnchanged = (earlier?.active ?? false) === active;
    const unseen = othersStand || isUnchanged || undefined;
    const record = async (transaction: Transaction) => {
      const reaction = { emoji, reactor, heard: false, userId: user.id, emojiId, revision, active };
      await transaction.reactions.set(message.id, room, reaction);
      const messageId = (await firstPartOf(transaction, room, part)).platformId;
      const origin = { id: reactor, revision, via, unseen };
      await announcer.reaction(transaction, where, {
        type: typeOf(task),
        messageId,
        emoji: { id: emojiId },
        user,
        origin,
      });
      return passOn(transaction);
    };
    const text = (about: string) =>
      `${by ?? 'Someone'} ${active ? `reacted with ${emoji} to` : `took back ${emoji} from`} ${about}`;
    const inWords = () =>
      isUnchanged ? attempt.record(record) : notes.post(attempt, where, view, { kind: 'reactions', text }, record);
    if (native === undefined) return inWords();
    // Adding is repeated even so: a moderator may have removed the login's reaction.
    if (!active && othersStand && !account.connection.client.isPeer?.()) return attempt.record(record);
    const params = { channel_id: room.channel, message_id: part.platformId, emoji_id: emojiId };
    const call = () => account.connection.call(methodOf(task), { ...params, _roomspan: { id: reactor, revision } });
    try {
      await attempt.step({ send: addressed ? call : () => unlessRefused(call(), 'not_found'), record });
    } catch (error) {
      // The platform does not know the emoji, or the message has too many.
      if ((addressed && via === undefined) || !isRefusal(error, 'bad_request')) throw error;
      await inWords();
    }
  }

  /** A reaction to a message that the id map does not know goes no further than its room. */
  private async reactInPlace(attempt: Attempt, where: RoomContext, task: ReactTask): Promise<void> {
    const { account, room } = where;
    const messageId = task.addressed?.platformId;
    const emojiId = messageId && (await emojiIn(where, task));
    if (!messageId || !emojiId) return attempt.finish();
    return attempt.step({
      send: () =>
        account.connection.call(methodOf(task), { channel_id: room.channel, message_id: messageId, emoji_id: emojiId }),
      record: async (transaction) => {
        const user = account.user ?? { id: account.name };
        await this.announcer.reaction(transaction, where, {
          type: typeOf(task),
          messageId,
          emoji: { id: emojiId },
          user,
        });
        return { done: [] };
      },
    });
  }
}
