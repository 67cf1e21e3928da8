import type { Author } from '../../adapter/contract.js';
import type { Quote } from '../../markup/envelope.js';
import { shorten, singleLine } from '../../markup/text.js';
import { element } from '../../protocol/elements.js';
import type { Room } from '../../protocol/ids.js';
import { serializeContent } from '../../protocol/serialize.js';
import { ROOT_LABEL, type Thread } from '../../store/messages.js';
import type { Store, Tables, Transaction } from '../../store/store.js';
import { hubOf, type RoomContext, roomContextOf } from '../room-context.js';
import type { Links } from './links.js';
import type { Router } from './router.js';
import type { MessageFacts, MessageView } from './view.js';

// A thread is known by the message that it hangs from, its root, whose copies carry it in every other room.

const LONGEST_NAME = 100;

interface ThreadDependencies {
  store: Store;
  links: Links;
  router: Router;
}

interface NewMessage {
  author: Author;
  quote: Quote | undefined;
  /** The root, where threads lie within the room. */
  root?: Quote;
  /** Whether a reply follows its parent into a thread, since its writer has no other way to get there. */
  inherits: boolean;
}

/** A thread may have no first message, or one from before the bridge. Then its name stands in for that. */
async function addRoot(
  dependencies: ThreadDependencies,
  hub: Room,
  transaction: Transaction,
  root: Quote,
  author: Author,
) {
  const id = dependencies.store.ids.next();
  const content = serializeContent(root.excerpt ? [ROOT_LABEL, element('b', {}, [root.excerpt])] : ['Thread']);
  await transaction.messages.add({ ...hub, id, source: 'platform', author, content });
  await transaction.parts.add(hub, { platformId: root.id, messageId: id, position: 0, voice: undefined });
  await dependencies.router.queueCopies(transaction, hub, id);
  return id;
}

/** The thread that a new message is in. */
export async function threadOfNew(
  dependencies: ThreadDependencies,
  where: Omit<RoomContext, 'place'>,
  transaction: Transaction,
  { author, quote, root: given, inherits }: NewMessage,
): Promise<Thread | undefined> {
  const { room, hub, threadName } = where;
  const root = threadName === undefined ? given : { id: room.channel, excerpt: threadName };
  const known = root ?? (inherits ? quote : undefined);
  if (!known || dependencies.links.from(hub).length === 0) return undefined;
  const part = await transaction.parts.find(hub, known.id);
  const message = part && (await transaction.messages.get(part.messageId));
  if (!root || message?.thread) return message?.thread && { ...message.thread, hub: hub.channel };
  if (part && given) await transaction.parts.markThreadRoot(hub, given.id);
  // In a stand-in root the title follows a label and has another author, so the rules would not know it again.
  const isHidden = !message && dependencies.links.strictestFilter(hub).quote(root).excerpt === undefined;
  const title = isHidden ? undefined : root.excerpt;
  const id = message?.id ?? (await addRoot(dependencies, hub, transaction, { ...root, excerpt: title }, author));
  const name = shorten(singleLine(title ?? ''), LONGEST_NAME);
  return { root: String(id), name, namedIn: name ? hub : undefined, hub: hub.channel };
}

/** Where a lane's delivery takes place: in the thread that the message is in, or is to go to, or else in the room. */
export async function placeIn(
  lane: RoomContext,
  view: MessageView,
  entersThread: 'open' | 'if open' | 'no',
  tables: Tables,
): Promise<RoomContext> {
  const { account, room } = lane;
  if (account.capabilities.threads !== 'channels' || lane.threadName !== undefined) return lane;
  const { client } = account.connection;
  const message = view.facts;
  const { thread } = message;
  const inThread = async (channel: string) => ({ ...(await roomContextOf(account, channel)), hub: room });
  if (message.account === room.account && hubOf(message).channel === room.channel) return inThread(message.channel);
  // In a forum every message is the root of a thread, and lies inside it.
  const roots = (await tables.parts.of(thread ? BigInt(thread.root) : message.id, room)).map((part) => part.platformId);
  for (const channel of roots) {
    if ((await tables.parts.of(message.id, { ...room, channel })).length > 0) return inThread(channel);
  }
  const root = roots.find((id) => client.threadOf?.(id)) ?? roots[0];
  if (!thread || !root || entersThread === 'no' || (await tables.parts.of(message.id, room)).length > 0) return lane;
  if (entersThread === 'if open') return client.threadOf?.(root) ? inThread(root) : lane;
  return (await client.openThread?.(room.channel, root, (await view.threadName()) ?? '')) ? inThread(root) : lane;
}

/** The root's id in a room whose threads lie within it. A thread stays where it began, also if its root is posted anew. */
export async function rootIn({ account, room }: RoomContext, { thread }: MessageFacts, tables: Tables) {
  if (!thread || account.capabilities.threads !== 'replies') return undefined;
  const parts = await tables.parts.of(BigInt(thread.root), room);
  return (parts.find(({ hasThread }) => hasThread) ?? parts[0])?.platformId;
}
