import { isRefusal, unlessRefused } from '../../base/failures.js';
import { isUnicodeEmoji } from '../../markup/emoji.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/store.js';
import { firstPartOf } from '../announcer.js';
import type { Job } from '../job.js';
import type { ReactTask } from '../tasks.js';
import { postNote } from './notes.js';

const methodOf = ({ active }: ReactTask) => (active ? 'reaction.create' : 'reaction.delete');
const typeOf = ({ active }: ReactTask) => (active ? 'reaction-added' : 'reaction-removed');

/** The emoji as the room knows it. Undefined if it cannot show this reaction. */
async function emojiIn({ account, room }: Job, task: ReactTask): Promise<string | undefined> {
  const { emoji, addressed, via } = task;
  if (!account.carries(methodOf(task))) return undefined;
  if (!account.capabilities.strictEmoji || isUnicodeEmoji(emoji)) return addressed?.emojiId ?? emoji;
  // `:name:` is an emoji of another platform's, and anything else that a program names may be one of this one's.
  const name = /^:(.+):$/.exec(emoji)?.[1];
  if (name) return account.connection.client.emoji?.(room.channel, { name });
  return via === undefined ? addressed?.emojiId : undefined;
}

/** A reaction to a message that the id map does not know goes no further than its room. */
async function reactInPlace(job: Job, task: ReactTask): Promise<void> {
  const { attempt, account, room, announcer } = job;
  const messageId = task.addressed?.platformId;
  const emojiId = messageId && (await emojiIn(job, task));
  if (!messageId || !emojiId) return attempt.record(async () => ({ done: [] }));
  return attempt.step({
    send: () =>
      account.connection.call(methodOf(task), { channel_id: room.channel, message_id: messageId, emoji_id: emojiId }),
    record: async (transaction) => {
      const user = account.user ?? { id: account.name };
      await announcer.reaction(transaction, job, { type: typeOf(task), messageId, emoji: { id: emojiId }, user });
      return { done: [] };
    },
  });
}

/** Tells a room of one person's reaction. The login's own stands there for everyone elsewhere, until the last has gone. */
export async function react(job: Job, message: StoredMessage | undefined, task: ReactTask): Promise<void> {
  if (!message || message.deleted) return reactInPlace(job, task);
  const { attempt, account, room, hub, store, router, origins, announcer } = job;
  const { emoji, reactor, active, addressed, via, by } = task;
  const known = await store.read.reactions.on(message.id, room, emoji);
  const told = known.filter(({ heard }) => !heard);
  const earlier = told.find((reaction) => reaction.reactor === reactor);
  const revision = task.revision ?? (earlier?.revision ?? 0) + 1;
  const passOn = async (transaction: Transaction) => {
    if (addressed)
      await router.queueChange(transaction, hub, message.id, { action: 'react', emoji, reactor, active, revision, by });
    return { done: [] };
  };

  const parts = await store.read.parts.of(message.id, room);
  const part = parts.find(({ platformId, removed }) => (addressed ? platformId === addressed.platformId : !removed));
  const isStale = earlier !== undefined && earlier.revision >= revision;
  const isFromHere = origins.isOwnReactor(reactor) && known.some((other) => other.heard && other.reactor === reactor);
  if (!part || isStale || isFromHere) return attempt.record(passOn);

  const native = await emojiIn(job, task);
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
    await announcer.reaction(transaction, job, { type: typeOf(task), messageId, emoji: { id: emojiId }, user, origin });
    return passOn(transaction);
  };
  const text = (about: string) =>
    `${by ?? 'Someone'} ${active ? `reacted with ${emoji} to` : `took back ${emoji} from`} ${about}`;
  const inWords = () =>
    isUnchanged ? attempt.record(record) : postNote(job, message, { kind: 'reactions', text }, record);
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
