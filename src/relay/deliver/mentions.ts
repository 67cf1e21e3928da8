import { isMassPing, labelOf } from '../../markup/labels.js';
import { attribute, type Content, descendants, type Element, element, rewrite } from '../../protocol/elements.js';
import type { Room } from '../../protocol/ids.js';
import type { People } from '../../store/people.js';
import { isOriginalIn } from '../authors.js';
import { isGroup } from '../render/replies.js';
import type { RoomContext } from '../room-context.js';
import type { MessageView } from '../routing/view.js';

/** Each costs a look-up, or for an emoji an upload. Further ones are text. */
const MOST_LOOKUPS = 100;
const MOST_EMOJI = 20;

/** The distinct elements of a type, by `keyOf`. */
function distinct(content: Content, type: string, keyOf: (node: Element) => string, most: number) {
  const found = [...descendants(content)].filter((node) => node.type === type);
  return [...new Map(found.map((node) => [keyOf(node), node]))].slice(0, most);
}

/** A mention stays one in its own room, and where the person whom it means is at home. Elsewhere it is text. */
export async function withMentionsFor(
  room: Room,
  view: MessageView,
  content: Content,
  known: People,
): Promise<Content> {
  const { facts: message, rules } = view;
  const idOf = (node: Element) => attribute(node, 'id') ?? '';
  const people = new Map<string, Element>();
  // On their own account they have been notified already.
  for (const [id] of room.account === message.account ? [] : distinct(content, 'at', idOf, MOST_LOOKUPS)) {
    const person = await known.find(room.account, id);
    if (person) people.set(id, element('at', person));
  }
  return rewrite(content, (node) => {
    if (node.type !== 'at' && node.type !== 'sharp') return undefined;
    if (isMassPing(node) && rules.massPings) return undefined;
    if (isGroup(node)) return [labelOf(node)];
    if (isOriginalIn(room, message)) return undefined;
    return [(node.type === 'at' && !node.attrs.silent && people.get(idOf(node))) || labelOf(node)];
  });
}

/** A custom emoji gets the room's own id for it, or becomes its name. */
export async function withEmojiFor(
  { account, room }: RoomContext,
  isOriginal: boolean,
  content: Content,
): Promise<Content> {
  const { client } = account.connection;
  // Any other Satori server would take the id for one of its platform's.
  if (account.capabilities.formats === 'elements' && (isOriginal || (client.isPeer?.() ?? true))) return content;
  const keyOf = ({ attrs }: Element) => JSON.stringify([attrs.id, attrs.name]);
  const natives = new Map<string, Element>();
  for (const [key, node] of distinct(content, 'emoji', keyOf, MOST_EMOJI)) {
    const [id, name, src] = ['id', 'name', 'src'].map((field) => attribute(node, field));
    const native = await client.emoji?.(room.channel, { id: isOriginal ? id : undefined, name, src });
    if (native) natives.set(key, element('emoji', { id, name, native }));
  }
  return rewrite(content, (node) => (node.type === 'emoji' ? [natives.get(keyOf(node)) ?? labelOf(node)] : undefined));
}
