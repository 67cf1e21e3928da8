import { type Attachment, type Content, toPlainText, xmlSafe } from '../../src/kit/index.js';

/** Also what goes by REST reaches its readers as XML. */
export const toCubeText = (content: Content) => xmlSafe(toPlainText(content));

/** The manual names a file by `id`, and the vendor's SDK by `uid`. */
export function toAttachment({ name, contentType, size }: Attachment, blob: { id: string; uid: string }) {
  const type = /^(image|audio|video)\//.exec(contentType)?.[1] ?? 'file';
  return { type, ...blob, name: xmlSafe(name), size: String(size), 'content-type': contentType };
}
