import type { FileLimits } from '../../adapter/define.js';
import { amountIn, kindOfFile, titleOfFile } from '../../markup/labels.js';
import {
  attribute,
  type Content,
  element,
  type FileInContent,
  filesIn,
  isMedia,
  rewrite,
} from '../../protocol/elements.js';
import type { FilePlan } from '../../store/parts.js';
import type { PlannedFile } from './draft.js';
import { fileNameOf } from './file-names.js';

/** An address of the file that people elsewhere can open, if it has one. */
export type FileLink = (src: string, name: string, isGone: boolean) => string | undefined;

/** Uploads that share a message. `content` stands for them if they fail. */
export interface Batch {
  files: PlannedFile[];
  content: Content;
}

export const uploadsOf = (plan: FilePlan) => plan.flatMap(({ src, isUploaded }) => (isUploaded ? src : []));
export const withoutUploads = (plan: FilePlan) => plan.map((entry) => ({ ...entry, isUploaded: false }));

function uploadedIn(content: Content, plan: FilePlan): FileInContent[] {
  const uploads = new Set(uploadsOf(plan));
  return uploads.size === 0 ? [] : filesIn(content).filter(({ src }) => uploads.has(src));
}

/** Takes out the files that are uploaded, and gives the others their link. */
export function withFileLinks(
  content: Content,
  plan: FilePlan,
  limits: FileLimits | undefined,
  link: FileLink,
): Content {
  const entries = new Map(plan.map((entry) => [entry.src, entry]));
  const reshaped = rewrite(content, (node) => {
    if (!isMedia(node)) return undefined;
    const src = attribute(node, 'src') ?? '';
    const { isUploaded, isGone = false, name, type = '', size } = entries.get(src) ?? {};
    if (isUploaded) return [element('p')];
    const title = attribute(node, 'title') ?? name;
    const address = link(src, fileNameOf(node, name, type), isGone);
    return [element(node.type, { ...node.attrs, src: address, title, size: size?.toString() ?? node.attrs.size })];
  });
  const exposed = limits?.hidesSpoilers ? [] : uploadedIn(content, plan).filter(({ isSpoiler }) => isSpoiler);
  const labels = exposed.map(({ node }) => element('p', {}, [`[spoiler: ${titleOfFile(node) || kindOfFile(node)}]`]));
  return [...reshaped, ...labels];
}

function toUpload({ src, node, isSpoiler }: FileInContent, plan: FilePlan): PlannedFile {
  const { name, type = 'application/octet-stream', size = 0 } = plan.find((entry) => entry.src === src) ?? {};
  const seconds = amountIn(node, 'duration');
  return {
    src,
    name: `${isSpoiler ? 'SPOILER_' : ''}${fileNameOf(node, name, type)}`,
    contentType: type,
    size,
    isSpoiler,
    isVoice: Boolean(node.attrs.voice),
    width: amountIn(node, 'width'),
    height: amountIn(node, 'height'),
    durationMs: seconds && Math.round(seconds * 1000),
  };
}

/** The uploads, in as many messages as the platform needs for them. */
export function batchesOf(content: Content, plan: FilePlan, limits: FileLimits | undefined): Batch[] {
  const { perMessage = 1, maxTotalBytes = Infinity, mayShare } = limits ?? {};
  const batches: Batch[] = [];
  for (const file of uploadedIn(content, plan)) {
    const upload = toUpload(file, plan);
    const node = file.isSpoiler ? element('p', {}, [element('spl', {}, [file.node])]) : file.node;
    const { files = [], content: nodes = [] } = batches.at(-1) ?? {};
    const bytes = files.reduce((sum, { size }) => sum + size, upload.size);
    const isAlike = files.every((other) => mayShare?.(other, upload) ?? true);
    const joins = isAlike && files.length > 0 && files.length < perMessage && bytes <= maxTotalBytes;
    if (joins) batches.splice(-1, 1, { files: [...files, upload], content: [...nodes, node] });
    else batches.push({ files: [upload], content: [node] });
  }
  return batches;
}
