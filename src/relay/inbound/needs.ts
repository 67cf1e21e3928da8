import type { Account } from '../../accounts/account.js';
import { within } from '../../base/time.js';
import { cleanName, openEnvelope, type Quote } from '../../markup/envelope.js';
import { excerptOf } from '../../markup/plain.js';
import type { MessageDeleted, RoomEvent } from '../../protocol/events.js';
import { type Room, roomName } from '../../protocol/ids.js';
import { displayName } from '../../protocol/resources.js';
import type { Delivery } from '../../store/deliveries.js';
import type { Tables } from '../../store/store.js';
import type { RoomContext } from '../room-context.js';
import { readTask } from '../tasks.js';

const PARENT_LOOKUP_MS = 3000;

/** What an event must wait for. No transaction can wait, so the event is parked until the need is met. */
export type Need =
  /** The platform's answer to where these channels are. */
  | { of: 'places'; channels: string[] }
  /** The outcome of the sends to these rooms that are in flight or in doubt. */
  | { of: 'sends'; rooms: Room[] }
  /** The turn of a thread's first message, which is parked in the thread's hub. */
  | { of: 'root'; hub: Room }
  /** The platform's text of these parents, which the id map lacks. */
  | { of: 'parents'; ids: string[] };

/** The needs of an event that have been met. */
export interface Findings {
  /** By channel. */
  places: ReadonlyMap<string, RoomContext>;
  /** By id, each as well as the platform could describe it. */
  parents?: ReadonlyMap<string, Quote>;
  /** Whether the sends that were under way when the event came have been waited for. */
  hasWaitedForSends?: boolean;
  /** Whether it has reached a bound of the parking, and goes on with what is known. */
  isOverdue?: boolean;
}

/** A thread gets its copies through the lane of its hub, and what programs send it through its own. */
const lanesOf = ({ room, hub }: RoomContext): Room[] => (roomName(room) === roomName(hub) ? [room] : [room, hub]);

/** A send is marked on disk before it leaves, and the mark is cleared in the transaction that records it. */
export async function unsettledSends({ deliveries }: Tables, rooms: Room[]): Promise<Delivery[]> {
  const unsettled: Delivery[] = [];
  for (const room of rooms) {
    const head = await deliveries.head(room);
    if (head?.inDoubtSince !== undefined) unsettled.push(head);
  }
  return unsettled;
}

/** The messages that an event answers, reacts to or pins, and that the id map lacks. */
export async function unmappedIn({ parts }: Tables, { room }: RoomContext, event: RoomEvent): Promise<Quote[]> {
  const named: Quote[] = [];
  if (event.type === 'message-created') {
    const { quote } = openEnvelope(event.message.content);
    if (quote) named.push(quote);
    if (event.thread !== undefined) named.push({ id: event.thread });
  } else if (event.type === 'reaction-added' || event.type === 'reaction-removed' || event.type === 'pin-changed') {
    named.push({ id: event.messageId });
  }
  const unmapped: Quote[] = [];
  for (const message of named) if (!(await parts.find(room, message.id))) unmapped.push(message);
  return unmapped;
}

/** A deletion can be the echo of a removal that is under way, or name a copy whose send has not been answered. */
async function dependsOnSend(tables: Tables, where: RoomContext, { messageId }: MessageDeleted): Promise<boolean> {
  const sends = await unsettledSends(tables, lanesOf(where));
  if (sends.length === 0) return false;
  const part = await tables.parts.find(where.room, messageId);
  if (!part) return true;
  return sends.some((send) => {
    if (part.removed || send.messageId !== part.messageId) return false;
    const { action } = readTask(send.task);
    // An edit removes those parts of a copy that it leaves spare.
    return action === 'delete' || (action === 'update' && part.voice !== undefined);
  });
}

/** What a located event still needs, if anything. It only reads, so it can be asked in the event's transaction. */
export async function needOf(
  tables: Tables,
  where: RoomContext,
  event: RoomEvent,
  unmapped: Quote[],
  { parents, hasWaitedForSends, isOverdue }: Findings,
): Promise<Need | undefined> {
  if (isOverdue) return undefined;
  const { account, room, hub, threadName } = where;
  const isNewInThread = event.type === 'message-created' && threadName !== undefined;
  const lacksRoot = isNewInThread && !(await tables.parts.find(hub, room.channel));
  if (lacksRoot && (await tables.parkedEvents.hasMessage(hub, room.channel))) return { of: 'root', hub };
  if (!hasWaitedForSends) {
    // A platform can report a reply or a reaction to a copy before it has answered the send that made it.
    const waits =
      event.type === 'message-deleted'
        ? await dependsOnSend(tables, where, event)
        : (lacksRoot || unmapped.length > 0) && (await unsettledSends(tables, lanesOf(where))).length > 0;
    if (waits) return { of: 'sends', rooms: lanesOf(where) };
  }
  if (event.type !== 'message-created' || !account.can('message.get')) return undefined;
  const ids = unmapped.flatMap(({ id, excerpt }) => (excerpt || parents?.has(id) ? [] : id));
  return ids.length > 0 ? { of: 'parents', ids } : undefined;
}

/** Never fails: a parent that the platform does not give in time is described by its id alone. */
export async function lookUpParent(account: Account, channel: string, id: string): Promise<Quote> {
  const lookup = account.connection.call('message.get', { channel_id: channel, message_id: id });
  const parent = await within(PARENT_LOOKUP_MS, lookup).catch(() => undefined);
  if (!parent) return { id };
  const { author = { id: parent.user.id, name: cleanName(displayName(parent.user)) }, body } = openEnvelope(
    parent.content,
  );
  return { id, authorId: author.id, authorName: author.name, excerpt: excerptOf(body) };
}

/** A parent in the id map is quoted from the store at send time. Any other is stored as it can be described now. */
export function described(parent: Quote, unmapped: Quote[], { parents }: Findings): Quote {
  if (!unmapped.some(({ id }) => id === parent.id)) return { id: parent.id };
  const found = parents?.get(parent.id);
  return parent.excerpt || found?.authorId === undefined ? parent : found;
}
