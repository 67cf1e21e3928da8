import { kindOfFile, titleOfFile } from '../../markup/labels.js';
import { shorten } from '../../markup/text.js';
import { attribute, type Element } from '../../protocol/elements.js';

const LONGEST_STEM = 100;
const EXTENSIONS: Record<string, string> = { jpeg: 'jpg', mpeg: 'mp3', quicktime: 'mov', plain: 'txt', apng: 'png' };

export function nameInAddress(src: string): string {
  return /^https?:\/\/[^/?#]+(?:\/[^/?#]*)*?\/([\w.-]+\.\w{2,5})(?:[?#]|$)/.exec(src.slice(0, 2000))?.[1] ?? '';
}

/** A name for an upload. Platforms tell by its extension whether to show a file or only offer it. */
export function fileNameOf(node: Element, stored: string | undefined, contentType: string): string {
  const given = titleOfFile(node) || stored || nameInAddress(attribute(node, 'src') ?? '') || kindOfFile(node);
  const [, stem = '', written] = /^(.*?)(?:\.(\w{1,8}))?$/s.exec(given.replace(/[/\\]/g, '_')) ?? [];
  const subtype = /^(?:image|audio|video|text)\/(?:x-)?([a-z\d]+)/.exec(contentType)?.[1];
  const extension = written ?? (subtype && (Object.hasOwn(EXTENSIONS, subtype) ? EXTENSIONS[subtype] : subtype));
  return shorten(stem, LONGEST_STEM) + (extension ? `.${extension}` : '');
}
