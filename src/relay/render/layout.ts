import type { Attachment, Author, Draft, Voice } from '../../adapter/contract.js';
import { isBlock } from '../../markup/simplify.js';
import { shorten } from '../../markup/text.js';
import type { Content, Element } from '../../protocol/elements.js';
import type { FilePlan } from '../../store/parts.js';
import { withoutUploads } from '../deliver/attachments.js';
import type { Job } from '../job.js';
import { hubOf } from '../room-context.js';
import type { Written } from '../tasks.js';
import { liftButtons } from './buttons.js';
import { Cutter, type FittedPart, inFormatsOf, lengthIn } from './fit.js';
import { withEmojiFor } from './mentions.js';
import { namePrefix, presented } from './names.js';
import type { Rendition } from './rendition.js';
import { quoteInline, quoteLine } from './replies.js';

/** The lengths of a thread's name or a parent's excerpt, where they must share one line with the text. */
const CONTEXT_LENGTHS = [40, 20, 8];

export interface Draw extends FittedPart {
  draft: Draft;
}

/** The `<i me>` that is the whole of an action. */
function actionIn([only, ...more]: Content): Element | undefined {
  return typeof only === 'object' && only.type === 'i' && only.attrs.me && more.length === 0 ? only : undefined;
}

/** Lays a rendition out as the platform's messages, with text for whatever the platform or the voice cannot show. */
export class Layout {
  readonly cutter: Cutter;
  /** The uploads of the first part, and then those that need messages of their own. */
  readonly batches: { files: Attachment[]; content: Content }[];
  private readonly buttons: Element[] | undefined;
  private readonly isAction: boolean;

  private constructor(
    private readonly job: Job,
    private readonly rendition: Rendition,
    private readonly author: Author | undefined,
    readonly voice: Voice,
    readonly plan: FilePlan,
    content: Content,
  ) {
    const { account, room, rules, shared } = job;
    const { attachments, message, isOriginal } = rendition;
    const action = account.capabilities.actions ? actionIn(content) : undefined;
    // A press is reported by the room's own login, which only the program that addressed it knows.
    const lifted = isOriginal && account.capabilities.buttons ? liftButtons(content) : undefined;
    const body = inFormatsOf(account, attachments.reshape(action?.children ?? lifted?.body ?? content, plan));
    const length = lengthIn(account, room.channel);
    const cap = length?.isOneLine ? { most: rules.maxLines, link: shared.toText(message.id) } : undefined;
    this.cutter = new Cutter(body, length, cap);
    this.batches = attachments.batches(plan);
    this.buttons = lifted?.buttons;
    this.isAction = action !== undefined;
  }

  /** `earlierVoice` posted the parts that are to be edited. */
  static async of(job: Job, rendition: Rendition, plan: FilePlan, earlierVoice?: string): Promise<Layout> {
    const { account, room, rules, links, hub } = job;
    const { message } = rendition;
    const source = links.between(hubOf(message), hub)?.source;
    const home = { account: message.account, label: source?.label };
    const author =
      rendition.author && presented(links.renamed(rendition.author, source), home, rules, account.capabilities);
    const voice = await account.voice(room.channel, author, earlierVoice);
    return new Layout(job, rendition, author, voice, plan, await withEmojiFor(job, message, rendition.whole));
  }

  /** The part that follows those written so far. `channel` is where it goes, which a first part can change. */
  next(written: Written, channel: string): Draw | undefined {
    const position = written.length;
    const heading = this.heading(position === 0);
    const files = (position === 0 && this.batches[0]?.files) || [];
    const ends = written.map(({ end }) => end);
    const hasFiles = files.length > 0;
    const part = this.cutter.next(ends, heading, hasFiles) ?? (hasFiles && { content: heading, end: 0, isLast: true });
    if (!part) return undefined;
    const replyTo = position === 0 && this.voice.replies ? this.rendition.parent?.id : undefined;
    const buttons = this.buttons && (part.isLast ? this.buttons : []);
    return { draft: { replyTo, buttons, ...this.draft(channel, `${position}`, part.content, files) }, ...part };
  }

  /** A further message for uploads, and the one that goes instead if they are not taken. */
  batch(index: number, channel: string): { uploaded: Draft; linked: Draft } {
    const { account } = this.job;
    const { files = [], content = [] } = this.batches[index] ?? {};
    const heading = this.heading(false);
    const links = inFormatsOf(account, this.rendition.attachments.reshape(content, withoutUploads(this.plan)));
    const fitted = new Cutter(links, lengthIn(account, channel)).next([], heading)?.content ?? [];
    return {
      uploaded: this.draft(channel, `f${index}`, heading, files),
      linked: this.draft(channel, `l${index}`, fitted, []),
    };
  }

  private draft(channel: string, step: string, content: Content, files: Attachment[]): Draft {
    const { job, rendition, author, voice, isAction } = this;
    const { message, root: thread, origin, task } = rendition;
    const hasLimit = job.account.capabilities.length !== undefined;
    const shortAvatarLink = hasLimit && author?.avatar ? job.shared.toFile(message.id, author.avatar) : undefined;
    const key = `${job.attempt.delivery.id}-${step}`;
    return {
      channel,
      voice,
      author,
      thread,
      content,
      isAction,
      files,
      shortAvatarLink,
      referrer: task.referrer,
      source: { account: message.account, channel: message.channel },
      origin,
      key,
    };
  }

  private heading(isFirst: boolean): Content {
    const { job, author, voice } = this;
    const { account, room, rules } = job;
    const { parent, label, task } = this.rendition;
    const length = lengthIn(account, room.channel);
    const quoted = isFirst && parent && !(voice.replies && parent.id) ? parent : undefined;
    const prefix = author && !voice.showsAuthor ? namePrefix(author, rules, account.capabilities) : [];
    const edited = isFirst && task.action === 'update' && !account.carries('message.update') ? ['(edited) '] : [];
    const labelled = (most: number) => (label === undefined ? [] : [`[${shorten(label, most)}] `]);
    if (!length?.isOneLine) {
      const link = quoted?.id && account.connection.client.link?.(room.channel, quoted.id);
      const heading = [...(quoted ? quoteLine(quoted, link) : []), ...prefix, ...labelled(Infinity), ...edited];
      const shown = inFormatsOf(account, heading);
      // A quote that has become text no longer ends its line by itself.
      return quoted && heading.length === 1 && !isBlock(shown.at(-1)) ? [...shown, '\n'] : shown;
    }
    const inline = CONTEXT_LENGTHS.map((most) =>
      inFormatsOf(account, [...prefix, ...labelled(most), ...(quoted ? quoteInline(quoted, most) : []), ...edited]),
    );
    return inline.find((heading) => length.measure(heading) <= length.max / 2) ?? inline.at(-1) ?? [];
  }
}
