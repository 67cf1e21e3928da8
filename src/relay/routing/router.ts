import type { Author } from '../../adapter/contract.js';
import type { Media } from '../../media/media.js';
import type { Outbox } from '../../outbox/outbox.js';
import { filesIn } from '../../protocol/elements.js';
import { type Room, roomName } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/store.js';
import { isPersona } from '../authors.js';
import { hubOf, type RoomContext } from '../room-context.js';
import { type PinTask, type ReactTask, type Task, writeTask } from '../tasks.js';
import { eraseText } from './erasure.js';
import type { Link, Links } from './links.js';
import type { MessageFacts } from './view.js';

interface Change {
  content: string;
  revision: number;
  /** By the clock of the original's platform. */
  at?: number;
}

type Admits = (link: Link) => boolean;

const distinct = (rooms: Room[]) => [
  ...new Map(rooms.map(({ account, channel }) => [roomName({ account, channel }), { account, channel }])).values(),
];

const filesOf = (content: string) =>
  content.includes('src') ? filesIn(parseStored(content)).map(({ src }) => src) : [];

const lets = ({ filter }: Link, author: Author, content: string) =>
  !filter.ignoresPerson(author) && !filter.ignoresContent(content);

/**
 * Stores the deliveries that a message, or a change to one, needs. They hold no text: each reads the message when its
 * turn comes. A thread's deliveries go through the lane of the room that it is in.
 */
export class Router {
  constructor(
    private readonly links: Links,
    private readonly outbox: Outbox,
    private readonly media: Media,
  ) {}

  /** Passes a reaction or a pin on to every room that `source` is bridged to, unless `person` is ignored there. */
  async queueChange(
    transaction: Transaction,
    source: Room,
    messageId: bigint,
    task: ReactTask | PinTask,
    person?: Author,
  ): Promise<void> {
    for (const { to, filter } of this.links.from(source)) {
      if (person && filter.ignoresPerson(person)) continue;
      await this.queueIn(transaction, [to], messageId, { ...task, by: task.by && filter.name(task.by) });
    }
  }

  /** Has the message copied from `source`. A room that has it already gets no second copy. */
  async queueCopies(
    transaction: Transaction,
    source: Room,
    messageId: bigint,
    admits: Admits = () => true,
  ): Promise<void> {
    const links = this.links.from(source).filter(admits);
    const message = links.length > 0 ? await transaction.messages.get(messageId) : undefined;
    if (!message || message.deleted) return;
    const { content, author } = message;
    await this.setFiles(transaction, messageId, '', content);
    for (const link of links.filter((link) => lets(link, author, content))) {
      // What a proxy such as PluralKit has posted is final.
      const holdMs = message.source === 'platform' && !isPersona(author) ? link.source.holdMs : 0;
      const notBefore = holdMs > 0 ? Date.now() + holdMs : undefined;
      await this.queueIn(transaction, [link.to], messageId, { action: 'create', notBefore });
    }
  }

  /** An edit, which `from` shows already. One that is not newer than the stored message is dropped. */
  async revise(transaction: Transaction, from: Room | undefined, messageId: bigint, change: Change): Promise<void> {
    const { content, revision, at = Date.now() } = change;
    const message = await transaction.messages.get(messageId);
    if (!message || revision <= message.revision) return;
    if (!(await transaction.messages.revise(messageId, content, revision, at))) return;
    await this.setFiles(transaction, messageId, message.content, content);
    const rooms = await this.reachOf(transaction, message, from, (link) => lets(link, message.author, content));
    await this.queueIn(transaction, rooms, messageId, { action: 'update' });
  }

  /** A deletion. `withOriginal`: it was a copy that was deleted in `from`. */
  async retract(
    transaction: Transaction,
    from: RoomContext,
    { id }: { id: bigint },
    withOriginal = false,
  ): Promise<void> {
    const message = await transaction.messages.get(id);
    if (!message || !(await transaction.messages.markDeleted(id))) return;
    await this.media.setFilesOf(transaction, id, filesOf(message.content), []);
    const inDoubt = await eraseText(transaction, this.outbox.outcomes, id);
    // A dead letter in doubt may have left a copy, so it is searched for once more, ahead of the deletion.
    for (const letter of inDoubt) if (letter.deadAt !== undefined) await this.outbox.revive(transaction, letter);
    // What Roomspan posted can have further parts in the room where one was removed.
    const remaining = (await transaction.parts.of(id, from.room)).some((part) => part.voice && !part.removed);
    const rooms = [
      ...(await this.reachOf(transaction, message, from.hub)),
      ...inDoubt,
      ...(remaining ? [from.hub] : []),
    ];
    await this.queueIn(transaction, distinct(rooms), id, { action: 'delete' });
    if (!withOriginal || message.source !== 'platform') return;
    await this.queueIn(transaction, [hubOf(message)], id, { action: 'delete', original: true });
  }

  /** For a room that a deletion has reached. */
  async eraseIn(transaction: Transaction, messageId: bigint, room: Room): Promise<void> {
    await eraseText(transaction, this.outbox.outcomes, messageId, room);
  }

  /** Whether deleting the message's copy in this room deletes it everywhere. Another Roomspan's is not ours to end. */
  deletesOriginal(from: Room, message: MessageFacts): boolean {
    return !message.origin && (this.links.between(from, hubOf(message))?.source.deletesOriginal ?? false);
  }

  private async setFiles(transaction: Transaction, messageId: bigint, earlier: string, content: string): Promise<void> {
    const [before, now] = [filesOf(earlier), filesOf(content)];
    if (before.length + now.length > 0) await this.media.setFilesOf(transaction, messageId, before, now);
  }

  /** The rooms in which Roomspan may have posted the message, by whichever ways it came in. */
  private async reachOf(
    transaction: Transaction,
    message: StoredMessage,
    except: Room | undefined,
    admits: Admits = () => true,
  ): Promise<Room[]> {
    const entrances = [
      { ...hubOf(message), posted: message.source !== 'platform' },
      ...(await transaction.entrances.of(message.id)),
    ];
    const all = entrances.flatMap((entrance) => [
      ...this.links.from(entrance).flatMap((link) => (admits(link) ? link.to : [])),
      ...(entrance.posted ? [entrance] : []),
    ]);
    return distinct(all).filter((room) => !except || roomName(room) !== roomName(except));
  }

  async queueIn(transaction: Transaction, rooms: Room[], messageId: bigint, task: Task): Promise<void> {
    const stored = writeTask(task);
    for (const room of rooms) await this.outbox.add(transaction, room, messageId, stored);
  }
}
