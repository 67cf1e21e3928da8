import type { Author, Voice } from '../../adapter/contract.js';
import type { Capabilities } from '../../adapter/define.js';
import type { Rules } from '../../config/rules.js';
import { isBlock } from '../../markup/simplify.js';
import { shorten } from '../../markup/text.js';
import { type Content, type Element, filesIn } from '../../protocol/elements.js';
import type { FilePlan } from '../../store/parts.js';
import { liftButtons } from './buttons.js';
import type { PlannedDraft, PlannedFile } from './draft.js';
import { type Batch, batchesOf, type FileLink, uploadsOf, withFileLinks, withoutUploads } from './files.js';
import { Cutter, inFormats } from './fit.js';
import { namePrefix } from './names.js';
import { type Rendition, timeWritten } from './rendition.js';
import { quoteInline, quoteLine } from './replies.js';

/** The lengths of a thread's name or a parent's excerpt, where they must share one line with the text. */
const CONTEXT_LENGTHS = [40, 20, 8];

/** The room that a message is laid out for. */
export interface Target {
  channel: string;
  /** With the limits that the server has told for this room. */
  capabilities: Capabilities;
  rules: Pick<Rules, 'maxLines' | 'nameFormat'>;
  links: { file: FileLink; wholeText?: string; avatar?: string; parent?: string };
}

/** How it is posted there. */
export interface Manner {
  voice: Voice;
  /** As the room's format and limits have them. */
  author: Author | undefined;
  files: FilePlan;
  /** It stands for an edit, on a platform that has none. */
  isEditInWords: boolean;
}

type UnkeyedDraft = Omit<PlannedDraft, 'key'>;

/** The `<i me>` that is the whole of an action. */
function actionIn([only, ...more]: Content): Element | undefined {
  return typeof only === 'object' && only.type === 'i' && only.attrs.me && more.length === 0 ? only : undefined;
}

/** Lays a rendition out as the platform's messages, with text for whatever the platform or the voice cannot show. */
export class Layout {
  /** The uploads of the first part, and then those that need messages of their own. */
  readonly batches: Batch[];
  private readonly cutter: Cutter;
  private readonly buttons: Element[] | undefined;
  private readonly isAction: boolean;

  constructor(
    private readonly rendition: Rendition,
    private readonly target: Target,
    readonly manner: Manner,
  ) {
    const { capabilities, rules, links } = target;
    const { body, isOriginal } = rendition;
    const action = capabilities.actions ? actionIn(body) : undefined;
    // A press is reported by the room's own login, which only the program that addressed it knows.
    const lifted = isOriginal && capabilities.buttons ? liftButtons(body) : undefined;
    const cap = capabilities.length?.isOneLine ? { most: rules.maxLines, link: links.wholeText } : undefined;
    this.cutter = new Cutter(
      this.shown(action?.children ?? lifted?.body ?? body, manner.files),
      capabilities.length,
      cap,
    );
    this.batches = batchesOf(body, manner.files, capabilities.files);
    this.buttons = lifted?.buttons;
    this.isAction = action !== undefined;
  }

  get isLate(): boolean {
    return this.rendition.lateSince !== undefined;
  }

  /** The part that follows those which ended at these offsets into the text. */
  partAfter(ends: readonly number[]): { draft: UnkeyedDraft; end: number } | undefined {
    const isFirst = ends.length === 0;
    const heading = this.heading(isFirst);
    const files = (isFirst && this.batches[0]?.files) || [];
    const hasFiles = files.length > 0;
    const part = this.cutter.next(ends, heading, hasFiles) ?? (hasFiles && { content: heading, end: 0, isLast: true });
    if (!part) return undefined;
    const replyTo = isFirst && this.manner.voice.replies ? this.rendition.parent?.id : undefined;
    const buttons = this.buttons && (part.isLast ? this.buttons : []);
    return { draft: { replyTo, buttons, ...this.draft(part.content, files) }, end: part.end };
  }

  /** A further message for uploads, and the one that goes instead if they are not taken. */
  batch(index: number): { uploaded: UnkeyedDraft; linked: UnkeyedDraft } {
    const { files = [], content = [] } = this.batches[index] ?? {};
    const heading = this.heading(false);
    const links = this.shown(content, withoutUploads(this.manner.files));
    const fitted = new Cutter(links, this.target.capabilities.length).next([], heading)?.content ?? [];
    return { uploaded: this.draft(heading, files), linked: this.draft(fitted, []) };
  }

  /** The share of the message that one of several parts holds, for the caller who posted it. */
  bodyBetween(start: number | undefined, end: number): Content {
    const uploads = start === undefined ? uploadsOf(this.manner.files) : [];
    const files = filesIn(this.rendition.body).flatMap(({ src, node }) => (uploads.includes(src) ? node : []));
    return [...this.cutter.slice(start ?? 0, end), ...files];
  }

  private shown(content: Content, plan: FilePlan): Content {
    const { capabilities, links } = this.target;
    if (capabilities.formats === 'elements') return content;
    return inFormats(capabilities, withFileLinks(content, plan, capabilities.files, links.file));
  }

  private draft(content: Content, files: PlannedFile[]): UnkeyedDraft {
    const { channel, links } = this.target;
    const { voice, author } = this.manner;
    const { threadRoot: thread, origin, referrer, source } = this.rendition;
    const shortAvatarLink = links.avatar;
    return {
      channel,
      voice,
      author,
      thread,
      content,
      isAction: this.isAction,
      files,
      shortAvatarLink,
      referrer,
      source,
      origin,
    };
  }

  private heading(isFirst: boolean): Content {
    const { capabilities, rules, links } = this.target;
    const { author, voice, isEditInWords } = this.manner;
    const { parent, threadLabel } = this.rendition;
    const { length } = capabilities;
    const quoted = isFirst && parent && !(voice.replies && parent.id) ? parent : undefined;
    const name = author && !voice.showsAuthor ? namePrefix(author, rules, capabilities) : [];
    const time = timeWritten(this.rendition, capabilities.formats === 'elements' ? 'text' : 'element');
    const prefix = isFirst ? [...name, ...time] : name;
    const edited = isFirst && isEditInWords ? ['(edited) '] : [];
    const labelled = (most: number) => (threadLabel === undefined ? [] : [`[${shorten(threadLabel, most)}] `]);
    if (!length?.isOneLine) {
      const heading = [...(quoted ? quoteLine(quoted, links.parent) : []), ...prefix, ...labelled(Infinity), ...edited];
      const shown = inFormats(capabilities, heading);
      // A quote that has become text no longer ends its line by itself.
      return quoted && heading.length === 1 && !isBlock(shown.at(-1)) ? [...shown, '\n'] : shown;
    }
    const inline = CONTEXT_LENGTHS.map((most) =>
      inFormats(capabilities, [...prefix, ...labelled(most), ...(quoted ? quoteInline(quoted, most) : []), ...edited]),
    );
    return inline.find((heading) => length.measure(heading) <= length.max / 2) ?? inline.at(-1) ?? [];
  }
}
