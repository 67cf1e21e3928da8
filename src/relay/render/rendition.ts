import type { Author } from '../../adapter/contract.js';
import { type Content, filesIn } from '../../protocol/elements.js';
import type { Origin } from '../../protocol/origin.js';
import { parseStored } from '../../protocol/parse.js';
import type { Message } from '../../protocol/resources.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/store.js';
import { authorShownIn, isOriginalIn } from '../authors.js';
import { Attachments, uploadsOf } from '../deliver/attachments.js';
import type { Job } from '../job.js';
import type { RoomContext } from '../room-context.js';
import { rootIn } from '../routing/threads.js';
import type { WriteTask, Written } from '../tasks.js';
import type { Layout } from './layout.js';
import { withMentionsFor } from './mentions.js';
import { asShownIn, describeParent, type Parent, quoteLine } from './replies.js';
import { wireMessage } from './wire.js';

/** One revision of a message as it reads in one room, with its ids translated. Callers and events get it from here. */
export class Rendition {
  readonly isOriginal: boolean;
  readonly author: Author | undefined;
  readonly origin: Origin;
  readonly attachments: Attachments;
  /** The name of its thread, in a room that cannot show it there. */
  readonly label: string | undefined;

  private constructor(
    private readonly job: Job,
    readonly message: StoredMessage,
    readonly task: WriteTask,
    readonly whole: Content,
    readonly parent: Parent | undefined,
    /** Where threads lie within the room. */
    readonly root: string | undefined,
  ) {
    const revision = task.revision ?? (task.lead && task.action === 'update' ? message.revision + 1 : 0);
    this.isOriginal = isOriginalIn(job.room, message);
    this.author = authorShownIn(job.room, message);
    this.origin = { ...job.origins.of(message), revision };
    this.attachments = new Attachments(job, message.id, whole);
    const isPlaced = this.isOriginal || root !== undefined || job.room.channel !== job.hub.channel;
    this.label = isPlaced ? undefined : message.thread?.name;
  }

  static async of(job: Job, message: StoredMessage, task: WriteTask): Promise<Rendition> {
    const whole = await withMentionsFor(job, message, asShownIn(job, message, parseStored(task.content)));
    const root = await rootIn(job, message, job.store.read);
    return new Rendition(job, message, task, whole, await describeParent(job, message), root);
  }

  /** The platform's messages, for the caller. */
  answer({ account, place }: RoomContext, written: Written, layout?: Layout): Message[] {
    const quote = this.isOriginal ? this.message.quote : undefined;
    const uploads = uploadsOf(layout?.plan ?? []);
    const files = filesIn(this.whole).flatMap(({ src, node }) => (uploads.includes(src) ? node : []));
    const bodyOf = (position: number, end: number) => {
      if (!layout || written.length === 1) return this.whole;
      return [...layout.cutter.slice(written[position - 1]?.end ?? 0, end), ...(position === 0 ? files : [])];
    };
    return written.flatMap(({ id, end, createdAt, companions = [] }, position) => {
      const shown = { user: account.user, createdAt, author: this.author };
      return [
        wireMessage(place, { id, body: bodyOf(position, end), quote: position === 0 ? quote : undefined, ...shown }),
        ...companions.map((companion) => wireMessage(place, { id: companion, body: [], ...shown })),
      ];
    });
  }

  /** One event tells of the whole message, under the id of its first part. */
  async announce(
    transaction: Transaction,
    where: RoomContext,
    first: { id: string; createdAt?: number },
  ): Promise<void> {
    const { parent, label } = this;
    const isEdit = this.task.action === 'update';
    const quoted = parent && !parent.id ? quoteLine(parent, undefined) : [];
    await this.job.announcer.message(transaction, where, isEdit ? 'message-updated' : 'message-created', {
      id: first.id,
      user: where.account.user,
      createdAt: first.createdAt,
      updatedAt: isEdit ? Date.now() : undefined,
      author: this.author,
      quote: parent?.id ? { ...parent, id: parent.id } : undefined,
      body: [...quoted, ...(label === undefined ? [] : [`[${label}] `]), ...this.whole],
      origin: { via: this.task.via, ...this.origin },
    });
  }
}
