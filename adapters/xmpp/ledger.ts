import { z } from 'zod';
import { attribute, type Context, excerptOf, isMedia, Recent, sha256 } from '../../src/kit/index.js';
import type { Item } from './room.js';

const KEEP_MS = 90 * 24 * 3_600_000;

const Entry = z.object({
  /** That of the message, also in the entry of a correction. */
  id: z.string(),
  senderId: z.string().optional(),
  nick: z.string(),
  writer: z.string().optional(),
  isOwn: z.boolean(),
  /** The address of the file that an own message consists of. */
  file: z.string().optional(),
});
export type Entry = z.infer<typeof Entry>;
const Emojis = z.array(z.string());

/** Starts an id that Roomspan has made up, for a message to which its room gave none. */
export const MADE_UP = '~';

const keyOf = (kind: string, ...parts: string[]) => `${kind}/${sha256(JSON.stringify(parts)).toString('base64url')}`;

export function entryOf({ senderIds: [senderId], nick, writer, isOwn, act }: Item, id: string): Entry {
  const [only] = isOwn && act?.type === 'post' ? act.content : [];
  const file = typeof only === 'object' && isMedia(only) ? attribute(only, 'src') : undefined;
  return { id, senderId, nick, writer, isOwn, file };
}

/**
 * What XMPP leaves to each client to remember: who wrote a message, the id that its corrections name, and each
 * person's reactions. No text is stored.
 */
export class Ledger {
  private readonly excerpts = new Recent<string>(2000);

  constructor(private readonly state: Context['state']) {}

  /** By the room's id for the message, or for one of its corrections. */
  get(room: string, id: string): Promise<Entry | undefined> {
    return this.state.get(keyOf('message', room, id), Entry);
  }

  /** The message to which the item's writer has given this id. */
  async writtenBy(room: string, { writer }: Item, senderId: string | undefined): Promise<Entry | undefined> {
    return writer && senderId ? this.state.get(keyOf('sent', room, writer, senderId), Entry) : undefined;
  }

  /** Notes that the item, which has the id `id`, is the entry's message or corrects it. */
  async add(room: string, id: string, item: Item, entry: Entry): Promise<void> {
    const { writer, senderIds, act } = item;
    const replaced = act?.type === 'post' && act.replaces ? [act.replaces] : [];
    const named =
      writer && !item.isOwn ? [...senderIds, ...replaced].map((name) => keyOf('sent', room, writer, name)) : [];
    await Promise.all([keyOf('message', room, id), ...named].map((key) => this.state.set(key, entry, KEEP_MS)));
    if (act?.type === 'post') this.excerpts.set(`${room} ${entry.id}`, excerptOf(act.content));
  }

  /** Of a message that this process has seen lately. */
  excerpt(room: string, id: string): string | undefined {
    return this.excerpts.get(`${room} ${id}`);
  }

  async reactions(room: string, id: string, userId: string): Promise<string[]> {
    return (await this.state.get(keyOf('reactions', room, id, userId), Emojis)) ?? [];
  }

  setReactions(room: string, id: string, userId: string, emojis: string[]): Promise<void> {
    return this.state.set(keyOf('reactions', room, id, userId), emojis, KEEP_MS);
  }
}
