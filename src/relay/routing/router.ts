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
import { type Task, writeTask } from '../tasks.js';
import { eraseText } from './erasure.js';
import type { Link, Links } from './links.js';

interface Change {
  content: string;
  revision: number;
  /** By the clock of the original's platform. */
  at?: number;
}

type Admits = (link: Link) => boolean;

const filesOf = (content: string) =>
  content.includes('src') ? filesIn(parseStored(content)).map(({ src }) => src) : [];

/** Stores the deliveries that a message, or a change to one, needs. Rooms are hubs here. */
export class Router {
  constructor(
    private readonly links: Links,
    private readonly outbox: Outbox,
    private readonly media: Media,
  ) {}

  /** Stores the task for every room that `source` is bridged to, unless the person who did it is ignored there. */
  queueChange(transaction: Transaction, source: Room, messageId: bigint, task: Task, by?: Author): Promise<void> {
    const links = this.links.from(source).filter((link) => !by || !this.links.ignores(link, by));
    return this.queueIn(
      transaction,
      links.map(({ to }) => to),
      messageId,
      task,
    );
  }

  /** Has the message copied from `source`, as it reads now. A room that has it already gets no second copy. */
  async queueCopies(
    transaction: Transaction,
    source: Room,
    messageId: bigint,
    admits: Admits = () => true,
  ): Promise<void> {
    const links = this.links.from(source).filter(admits);
    const message = links.length > 0 ? await transaction.messages.get(messageId) : undefined;
    if (!message || message.deleted) return;
    const { content, revision, author } = message;
    await this.setFiles(transaction, messageId, '', content);
    for (const link of links.filter((link) => !this.links.ignores(link, author, content))) {
      // What a proxy such as PluralKit has posted is final.
      const holdMs = message.source === 'platform' && !isPersona(author) ? link.source.holdMs : 0;
      const notBefore = holdMs > 0 ? Date.now() + holdMs : undefined;
      const task = { action: 'create', content, revision: revision || undefined, notBefore } as const;
      await this.queueIn(transaction, [link.to], messageId, task);
    }
  }

  /** `from` shows the change already. One that is not newer than the stored message is dropped. */
  async revise(transaction: Transaction, from: Room | undefined, messageId: bigint, change: Change): Promise<void> {
    const { content, revision, at = Date.now() } = change;
    const message = await transaction.messages.get(messageId);
    if (!message || revision <= message.revision) return;
    if (!(await transaction.messages.revise(messageId, content, revision, at))) return;
    await this.setFiles(transaction, messageId, message.content, content);
    const admits = (link: Link) => !this.links.ignores(link, message.author, content);
    const rooms = await this.reachOf(transaction, message, from, admits);
    await this.queueIn(transaction, rooms, messageId, { action: 'update', content, revision });
  }

  /** `withOriginal`: it was a copy that was deleted in `from`. */
  async retract(
    transaction: Transaction,
    from: RoomContext,
    message: StoredMessage,
    withOriginal = false,
  ): Promise<void> {
    if (!(await transaction.messages.markDeleted(message.id))) return;
    await this.media.setFilesOf(transaction, message.id, filesOf(message.content), []);
    await this.erase(transaction, message.id);
    const rooms = await this.reachOf(transaction, message, from.hub);
    // What Roomspan posted can have further parts in the room where one was removed.
    const remaining = (await transaction.parts.of(message.id, from.room)).some((part) => part.voice && !part.removed);
    await this.queueIn(transaction, remaining ? [...rooms, from.hub] : rooms, message.id, { action: 'delete' });
    if (!withOriginal || message.source !== 'platform') return;
    await this.queueIn(transaction, [hubOf(message)], message.id, { action: 'delete', original: true });
  }

  /** For a deleted message. */
  erase(transaction: Transaction, messageId: bigint, room?: Room): Promise<void> {
    return eraseText(transaction, this.outbox.outcomes, messageId, room);
  }

  /** Whether deleting the message's copy in this room deletes it everywhere. Another Roomspan's is not ours to end. */
  deletesOriginal(from: Room, message: StoredMessage): boolean {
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
    const rooms = new Map(all.map(({ account, channel }) => [roomName({ account, channel }), { account, channel }]));
    if (except) rooms.delete(roomName(except));
    return [...rooms.values()];
  }

  async queueIn(transaction: Transaction, rooms: Room[], messageId: bigint, task: Task): Promise<void> {
    const stored = writeTask(task);
    for (const room of rooms) await this.outbox.add(transaction, room, messageId, stored);
  }
}
