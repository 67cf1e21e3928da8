import type { Voice } from '../../adapter/contract.js';
import { isMassPing, labelOf } from '../../markup/labels.js';
import { attribute, type Content, descendants, type Element, element, rewrite } from '../../protocol/elements.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/store.js';
import { isOriginalIn, isPersona } from '../authors.js';
import type { Job } from '../job.js';

/** Each costs a look-up, or for an emoji an upload. Further ones are text. */
const MOST_LOOKUPS = 100;
const MOST_EMOJI = 20;

const isGroup = ({ attrs }: Element) => attrs.type !== undefined || attrs.role !== undefined;

/** The distinct elements of a type, by `keyOf`. */
function distinct(content: Content, type: string, keyOf: (node: Element) => string, most: number) {
  const found = [...descendants(content)].filter((node) => node.type === type);
  return [...new Map(found.map((node) => [keyOf(node), node]))].slice(0, most);
}

/** In a quoted parent, which is to notify nobody anew. */
export function withoutGroupPings(content: Content): Content {
  return rewrite(content, (node) => (node.type === 'at' && isGroup(node) ? [labelOf(node)] : undefined));
}

/** A mention stays one in its own room, and where the person whom it means is at home. Elsewhere it is text. */
export async function withMentionsFor(job: Job, message: StoredMessage, content: Content): Promise<Content> {
  const { room, rules, store } = job;
  const idOf = (node: Element) => attribute(node, 'id') ?? '';
  const people = new Map<string, Element>();
  // On their own account they have been notified already.
  for (const [id] of room.account === message.account ? [] : distinct(content, 'at', idOf, MOST_LOOKUPS)) {
    const person = await store.read.people.find(room.account, id);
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

/** Lets others mention the author of a copy: by the id in its `<author>`, and by the user that stands for them. */
export async function noteAuthor({ people }: Transaction, message: StoredMessage, voice: Voice): Promise<void> {
  const { account, author, source, origin } = message;
  if ((source !== 'platform' && !origin) || isPersona(author)) return;
  for (const alias of voice.isPersonal ? [author.id, voice.id] : [author.id]) await people.note(account, alias, author);
}

/** A custom emoji gets the room's own id for it, or becomes its name. */
export async function withEmojiFor({ account, room }: Job, message: StoredMessage, content: Content): Promise<Content> {
  const { client } = account.connection;
  const isOriginal = isOriginalIn(room, message);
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
