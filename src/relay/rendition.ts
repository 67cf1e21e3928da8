import type { Author } from '../adapter/contract.js';
import { sliceContent } from '../markup/split.js';
import type { Content, Element } from '../protocol/elements.js';
import type { Origin } from '../protocol/origin.js';
import { parseStored } from '../protocol/parse.js';
import type { Message } from '../protocol/resources.js';
import type { StoredMessage } from '../store/messages.js';
import type { Transaction } from '../store/store.js';
import { authorShownIn, isOriginalIn } from './authors.js';
import { liftButtons, reshape, withSafeMentions } from './fit.js';
import type { Job } from './job.js';
import { parentIn, quoteLine } from './replies.js';
import type { WriteTask, Written } from './tasks.js';
import { wireMessage } from './wire.js';

/** One revision of a message as it reads in one room: to the platform, to the caller and to the event stream. */
export class Rendition {
  readonly author: Author | undefined;
  readonly origin: Origin;
  /** Fitted to the platform. */
  readonly body: Content;
  readonly buttons: Element[] | undefined;
  private readonly whole: Content;

  constructor(
    private readonly job: Job,
    private readonly message: StoredMessage,
    private readonly task: WriteTask,
  ) {
    const { capabilities } = job.account.config.adapter;
    const isOriginal = isOriginalIn(job.room, message);
    const revision = task.revision ?? (task.lead && task.action === 'update' ? message.revision + 1 : 0);
    this.author = authorShownIn(job.room, message);
    this.origin = { ...job.origins.of(message), revision };
    this.whole = withSafeMentions(parseStored(task.content), isOriginal);
    // A press is reported by the room's own login, which only the program that addressed it knows.
    const lifted = isOriginal && capabilities.buttons ? liftButtons(this.whole) : undefined;
    this.buttons = lifted?.buttons;
    this.body = reshape(lifted?.body ?? this.whole, capabilities, (url) => job.media.publicLink(url));
  }

  /** The platform's messages, for the caller. */
  answer(written: Written): Message[] {
    const { account, room, place } = this.job;
    const quote = isOriginalIn(room, this.message) ? this.message.quote : undefined;
    return written.flatMap(({ id, end, createdAt, companions = [] }, position) => {
      const shown = { user: account.user, createdAt, author: this.author };
      const body = sliceContent(this.body, written[position - 1]?.end ?? 0, end);
      return [
        wireMessage(place, { ...shown, id, body, quote: position === 0 ? quote : undefined }),
        ...companions.map((companion) => wireMessage(place, { ...shown, id: companion, body: [] })),
      ];
    });
  }

  /** One event tells of the whole message, under the id of its first part. */
  async announce(transaction: Transaction, first: { id: string; createdAt?: number }): Promise<void> {
    const { account, room, announcer } = this.job;
    const parent = await parentIn(room, this.message, transaction);
    const isEdit = this.task.action === 'update';
    await announcer.message(transaction, this.job, isEdit ? 'message-updated' : 'message-created', {
      id: first.id,
      user: account.user,
      createdAt: first.createdAt,
      updatedAt: isEdit ? Date.now() : undefined,
      author: this.author,
      quote: parent?.id ? { ...parent, id: parent.id } : undefined,
      body: parent && !parent.id ? [...quoteLine(parent, undefined), ...this.whole] : this.whole,
      origin: { ...this.origin, via: this.task.via },
    });
  }
}
