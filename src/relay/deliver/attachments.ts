import type { Attachment } from '../../adapter/contract.js';
import type { FileLimits } from '../../adapter/define.js';
import { messageOf } from '../../base/errors.js';
import { isRefusal, Unavailable, UploadFailed } from '../../base/failures.js';
import { within } from '../../base/time.js';
import { amountIn, kindOfFile, titleOfFile } from '../../markup/labels.js';
import { TooLarge } from '../../media/cache.js';
import {
  attribute,
  type Content,
  element,
  type FileInContent,
  filesIn,
  isMedia,
  rewrite,
} from '../../protocol/elements.js';
import { roomName, timeOfSnowflake } from '../../protocol/ids.js';
import type { FilePlan } from '../../store/parts.js';
import type { Job } from '../job.js';
import { fileNameOf } from '../render/file-names.js';

/** Further files of a message are links. */
const MOST_UPLOADS = 30;
/** How long a lane waits for its files: those that an account holds, and those of any host that a user named. */
const WAIT_MS = { trusted: 120_000, other: 20_000 };
/** About a minute of retries. */
const MOST_FAILED_FETCHES = 7;
const MOST_FAILED_UPLOADS = 3;

export const uploadsOf = (plan: FilePlan) => plan.flatMap(({ src, isUploaded }) => (isUploaded ? src : []));
export const withoutUploads = (plan: FilePlan) => plan.map((entry) => ({ ...entry, isUploaded: false }));

/** A message's files in one room: which are uploaded there, and how the others read. */
export class Attachments {
  private readonly files: FileInContent[];
  private readonly limits: FileLimits | undefined;

  constructor(
    private readonly job: Job,
    private readonly messageId: bigint,
    content: Content,
  ) {
    const { capabilities, connection } = job.account;
    const { files, formats } = capabilities;
    const { fileBytes, filesPerMessage } = connection.client.limits?.(job.room.channel) ?? {};
    this.files = formats === 'elements' ? [] : filesIn(content);
    this.limits = files && {
      ...files,
      maxBytes: fileBytes ?? files.maxBytes,
      perMessage: filesPerMessage ?? files.perMessage,
    };
  }

  isCoveredBy(plan: FilePlan): boolean {
    const planned = new Set(plan.map(({ src }) => src));
    return planned.size === this.files.length && this.files.every(({ src }) => planned.has(src));
  }

  /** Fetches the files that the room can take. */
  plan(): Promise<FilePlan> {
    return Promise.all(this.files.map((file, index) => this.planOne(file, index < MOST_UPLOADS)));
  }

  /** Whether, after this failure of a send with files, the message is to go with links instead. */
  givesUp(error: unknown): boolean {
    const { attempt, room, log } = this.job;
    if (!isRefusal(error) && !(error instanceof UploadFailed && attempt.failures >= MOST_FAILED_UPLOADS)) return false;
    log.warn(`${roomName(room)}: files were not taken, and go as links: ${messageOf(error)}`);
    return true;
  }

  /** Takes out the files that are uploaded, and gives the others an address that people elsewhere can open. */
  reshape(content: Content, plan: FilePlan): Content {
    if (this.job.account.capabilities.formats === 'elements') return content;
    const entries = new Map(plan.map((entry) => [entry.src, entry]));
    const reshaped = rewrite(content, (node) => {
      if (!isMedia(node)) return undefined;
      const src = attribute(node, 'src') ?? '';
      const { isUploaded, isGone, name, type = '', size } = entries.get(src) ?? {};
      if (isUploaded) return [element('p')];
      const title = attribute(node, 'title') ?? name;
      const link = this.linkTo(src, fileNameOf(node, name, type), isGone);
      return [element(node.type, { ...node.attrs, src: link, title, size: size?.toString() ?? node.attrs.size })];
    });
    const exposed = this.limits?.hidesSpoilers ? [] : this.uploaded(plan).filter(({ isSpoiler }) => isSpoiler);
    const labels = exposed.map(({ node }) => element('p', {}, [`[spoiler: ${titleOfFile(node) || kindOfFile(node)}]`]));
    return [...reshaped, ...labels];
  }

  /** The uploads, in as many messages as the platform needs for them. `content` stands for them if they fail. */
  batches(plan: FilePlan): { files: Attachment[]; content: Content }[] {
    const { perMessage = 1, maxTotalBytes = Infinity, mayShare } = this.limits ?? {};
    const batches: { files: Attachment[]; content: Content }[] = [];
    for (const file of this.uploaded(plan)) {
      const attachment = this.attach(file, plan);
      const node = file.isSpoiler ? element('p', {}, [element('spl', {}, [file.node])]) : file.node;
      const { files = [], content = [] } = batches.at(-1) ?? {};
      const bytes = files.reduce((sum, { size }) => sum + size, attachment.size);
      const isAlike = files.every((other) => mayShare?.(other, attachment) ?? true);
      const joins = isAlike && files.length > 0 && files.length < perMessage && bytes <= maxTotalBytes;
      if (joins) batches.splice(-1, 1, { files: [...files, attachment], content: [...content, node] });
      else batches.push({ files: [attachment], content: [node] });
    }
    return batches;
  }

  private uploaded(plan: FilePlan): FileInContent[] {
    const uploads = new Set(uploadsOf(plan));
    return this.files.filter(({ src }) => uploads.has(src));
  }

  private attach({ src, node, isSpoiler }: FileInContent, plan: FilePlan): Attachment {
    const { name, type = 'application/octet-stream', size = 0 } = plan.find((entry) => entry.src === src) ?? {};
    const seconds = amountIn(node, 'duration');
    const open = async () => {
      const file = await this.job.media.open(src, { freshSince: 0 });
      if (file.size === size) return file.stream;
      file.stream.destroy();
      throw new UploadFailed('the file has changed');
    };
    return {
      name: `${isSpoiler ? 'SPOILER_' : ''}${fileNameOf(node, name, type)}`,
      contentType: type,
      size,
      isSpoiler,
      isVoice: Boolean(node.attrs.voice),
      width: amountIn(node, 'width'),
      height: amountIn(node, 'height'),
      durationMs: seconds && Math.round(seconds * 1000),
      open,
    };
  }

  private linkTo(src: string, name: string, isGone = false): string | undefined {
    const { media, shared } = this.job;
    const own = media.isTrusted(src) && !isGone ? shared.toFile(this.messageId, src, name) : undefined;
    return own ?? (/^https?:/i.test(src) ? src : undefined);
  }

  private async planOne({ src, node }: FileInContent, mayUpload: boolean): Promise<FilePlan[number]> {
    const { media, attempt, room, log } = this.job;
    const isTrusted = media.isTrusted(src);
    const waitMs = isTrusted ? WAIT_MS.trusted : WAIT_MS.other;
    const maxBytes = mayUpload ? (this.limits?.maxBytes ?? 0) : 0;
    const isWanted = maxBytes > 0 && (amountIn(node, 'size') ?? 0) <= maxBytes;
    try {
      const freshSince = timeOfSnowflake(this.messageId);
      const file = await within(waitMs, isWanted ? media.obtain(src, { maxBytes, freshSince }) : media.kept(src));
      const { name, type, size } = file ?? {};
      return { src, name, type, size, isUploaded: isWanted && size !== undefined && size > 0 && size <= maxBytes };
    } catch (error) {
      if (isRefusal(error, 'too_large')) {
        return { src, isUploaded: false, size: error instanceof TooLarge ? error.size : undefined };
      }
      const cause = `a file could not be fetched: ${messageOf(error)}`;
      if (isTrusted && !isRefusal(error) && attempt.failures < MOST_FAILED_FETCHES) throw new Unavailable(cause);
      log.warn(`${roomName(room)}: ${cause}`);
      return { src, isUploaded: false, isGone: isRefusal(error, 'not_found') };
    }
  }
}
