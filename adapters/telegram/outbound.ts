import type { Attachment } from '../../src/kit/index.js';

export type Kind = 'photo' | 'video' | 'animation' | 'audio' | 'voice' | 'document';

const PHOTO = { bytes: 10 * 1024 ** 2, sides: 10_000, ratio: 20 };

function fitsPhoto({ size, width = 1, height = 1 }: Attachment): boolean {
  const isNarrow = Math.max(width, height) > PHOTO.ratio * Math.min(width, height);
  return size <= PHOTO.bytes && width + height <= PHOTO.sides && !isNarrow;
}

/** What Telegram can show a file as. It takes any file as a document. */
export function kindOf(file: Attachment): Kind {
  const type = file.contentType.split(';')[0]?.trim().toLowerCase() ?? '';
  if (/^image\/(jpeg|png|webp)$/.test(type)) return fitsPhoto(file) ? 'photo' : 'document';
  if (type === 'image/gif') return 'animation';
  if (type === 'video/mp4') return 'video';
  if (file.isVoice && /^audio\/(ogg|mpeg|mp4)$/.test(type)) return 'voice';
  return /^audio\/(mpeg|mp4|x-m4a)$/.test(type) ? 'audio' : 'document';
}

const ALBUM_OF: Partial<Record<Kind, string>> = { photo: 'visual', video: 'visual', audio: 'audio', document: 'files' };

/** An album holds photos and videos, or audio, or documents. */
export function shareAlbum(one: Attachment, other: Attachment): boolean {
  const album = ALBUM_OF[kindOf(one)];
  return album !== undefined && album === ALBUM_OF[kindOf(other)];
}
