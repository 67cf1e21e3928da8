import { unlessRefused } from '../adapter/failures.js';
import { isUnicodeEmoji } from '../markup/emoji.js';
import type { StoredMessage } from '../store/messages.js';
import type { Transaction } from '../store/store.js';
import { firstPartOf } from './announcer.js';
import type { Job } from './job.js';
import type { ReactTask } from './tasks.js';

const methodOf = ({ active }: ReactTask) => (active ? 'reaction.create' : 'reaction.delete');
const typeOf = ({ active }: ReactTask) => (active ? 'reaction-added' : 'reaction-removed');

function canShow({ account }: Job, task: ReactTask): boolean {
  // What a program names may be one of the platform's own emoji, and `:name:` is one of another's.
  const mayBeNative = task.addressed !== undefined && !/^:.+:$/.test(task.emoji);
  const isKnown = !account.config.adapter.capabilities.strictEmoji || mayBeNative || isUnicodeEmoji(task.emoji);
  return isKnown && account.can(methodOf(task));
}

/** A reaction to a message that the id map does not know goes no further than its room. */
function reactInPlace(job: Job, task: ReactTask): Promise<void> {
  const { attempt, account, room, announcer } = job;
  if (!task.addressed || !canShow(job, task)) return attempt.record(async () => ({ done: [] }));
  const { platformId: messageId, emojiId } = task.addressed;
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
  const { attempt, account, room, store, routes, origins, announcer } = job;
  const { emoji, reactor, active, addressed, via } = task;
  const known = await store.read.reactions.on(message.id, room, emoji);
  const told = known.filter(({ heard }) => !heard);
  const earlier = told.find((reaction) => reaction.reactor === reactor);
  const revision = task.revision ?? (earlier?.revision ?? 0) + 1;
  const passOn = async (transaction: Transaction) => {
    if (addressed)
      await routes.fanOut(transaction, room, message.id, { action: 'react', emoji, reactor, active, revision });
    return { done: [] };
  };

  const parts = await store.read.parts.of(message.id, room);
  const part = parts.find(({ platformId, removed }) => (addressed ? platformId === addressed.platformId : !removed));
  const isStale = earlier !== undefined && earlier.revision >= revision;
  const isFromHere = origins.isOwnReactor(reactor) && known.some((other) => other.heard && other.reactor === reactor);
  if (!part || isStale || isFromHere || !canShow(job, task)) return attempt.record(passOn);

  const emojiId = addressed?.emojiId ?? emoji;
  const user = account.user ?? { id: account.name };
  const othersStand = told.some((other) => other.active && other !== earlier);
  const unseen = othersStand || (earlier?.active ?? false) === active || undefined;
  const record = async (transaction: Transaction) => {
    const reaction = { emoji, reactor, heard: false, userId: user.id, emojiId, revision, active };
    await transaction.reactions.set(message.id, room, reaction);
    const messageId = (await firstPartOf(transaction, room, part)).platformId;
    const origin = { id: reactor, revision, via, unseen };
    await announcer.reaction(transaction, job, { type: typeOf(task), messageId, emoji: { id: emojiId }, user, origin });
    return passOn(transaction);
  };
  // Adding is repeated even so: a moderator may have removed the login's reaction.
  if (!active && othersStand && !account.connection.client.isPeer?.()) return attempt.record(record);
  const params = { channel_id: room.channel, message_id: part.platformId, emoji_id: emojiId };
  const call = () => account.connection.call(methodOf(task), { ...params, _roomspan: { id: reactor, revision } });
  return attempt.step({ send: addressed ? call : () => unlessRefused(call(), 'not_found'), record });
}
