import { type PageSource, Refused, type TreeMessage, type User } from '../../src/kit/index.js';
import type { Archive } from './archive.js';
import { type Archived, type Room, toMessage } from './room.js';

/** An archive keeps each change as a stanza of its own. So many later ones are searched for a message's changes. */
const LOOK_AHEAD = 500;

export interface Shown {
  original: Archived;
  /** Its own, and those of its corrections. */
  ids: string[];
  message: TreeMessage;
  isRetracted: boolean;
  /** By user id. */
  reactions: Map<string, { user: User; emojis: string[] }>;
}

/** The messages as a client shows them once it has read these items. */
export function fold(items: Archived[]): Shown[] {
  const all: Shown[] = [];
  const [byId, bySenderId] = [new Map<string, Shown>(), new Map<string, Shown>()];
  for (const item of items) {
    const { act, user, writer } = item;
    const ownEarlier = (senderId?: string) =>
      writer && senderId ? bySenderId.get(`${writer} ${senderId}`) : undefined;
    if (act?.type === 'post') {
      const corrected = ownEarlier(act.replaces);
      const message = toMessage(item, item.id, act);
      const shown: Shown = corrected ?? { original: item, ids: [], message, isRetracted: false, reactions: new Map() };
      if (corrected) corrected.message = { ...corrected.message, content: message.content, updatedAt: item.at };
      else all.push(shown);
      shown.ids.push(item.id);
      byId.set(item.id, shown);
      for (const id of [...item.senderIds, ...(act.replaces ? [act.replaces] : [])])
        bySenderId.set(`${writer} ${id}`, shown);
    } else if (act?.type === 'retract') {
      const shown = byId.get(act.target) ?? ownEarlier(act.target);
      if (shown && (act.isModerated || (writer && writer === shown.original.writer))) shown.isRetracted = true;
    } else if (act) {
      byId.get(act.target)?.reactions.set(user.id, { user, emojis: act.emojis });
    }
  }
  return all;
}

export const isNewMessage = ({ act }: Archived) => act?.type === 'post' && !act.replaces;

/** Without the corrections whose message lies before what has been read. */
const standing = (items: Archived[]) =>
  fold(items).flatMap(({ isRetracted, original, message }) => (!isRetracted && isNewMessage(original) ? message : []));

/** A room's messages as they read now. */
export class History implements PageSource<TreeMessage> {
  constructor(
    private readonly archive: Archive,
    private readonly room: Room,
  ) {}

  async get(id: string): Promise<TreeMessage> {
    return (await this.find(id)).message;
  }

  async find(id: string): Promise<Shown> {
    // Not every server can be asked for one id, but each for what lies before and after one.
    const [previous] = (await this.archive.page(this.room, { before: id, most: 1 })).items;
    const found = fold(await this.following(previous?.id)).find(({ message }) => message.id === id);
    if (!found || found.isRetracted) throw new Refused('not_found', 'the room has no such message');
    return found;
  }

  async read(direction: 'before' | 'after', anchor: string | undefined, count: number): Promise<TreeMessage[]> {
    if (direction === 'after') return standing(await this.following(anchor, (read) => standing(read).length >= count));
    const later = anchor ? await this.following(anchor) : [];
    const laterIds = new Set(later.map(({ id }) => id));
    let [earlier, messages]: [Archived[], TreeMessage[]] = [[], []];
    for await (const items of this.archive.pages(this.room, { before: anchor ?? '' })) {
      earlier = [...items, ...earlier];
      messages = standing([...earlier, ...later]).filter(({ id }) => !laterIds.has(id));
      if (messages.length >= count) break;
    }
    return messages.reverse();
  }

  /** Up to where there is enough, and the look-ahead from there. */
  private async following(after: string | undefined, isEnough = (_read: Archived[]) => true): Promise<Archived[]> {
    const read: Archived[] = [];
    let end: number | undefined;
    for await (const items of this.archive.pages(this.room, { after })) {
      read.push(...items);
      end ??= isEnough(read) ? read.length + LOOK_AHEAD : undefined;
      if (read.length >= (end ?? Infinity)) break;
    }
    return read;
  }
}
