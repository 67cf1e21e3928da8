import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';

interface FormFile {
  name: string;
  contentType: string;
  size?: number;
  open(): Promise<AsyncIterable<Buffer>>;
}

/** A multipart/form-data body that reads each file only as it is sent. */
export function multipart(fields: Record<string, string | FormFile>): {
  headers: Record<string, string>;
  body: Readable;
} {
  const boundary = randomBytes(16).toString('hex');
  const pieces = Object.entries(fields).flatMap(([field, value]) => {
    const opening = `--${boundary}\r\nContent-Disposition: form-data; name="${field}"`;
    if (typeof value === 'string') return [`${opening}\r\n\r\n${value}\r\n`];
    const type = /^[\w.+-]+\/[\w.+-]+/.exec(value.contentType)?.[0] ?? 'application/octet-stream';
    const filename = value.name.replace(/["\\\p{Cc}]/gu, '_');
    return [`${opening}; filename="${filename}"\r\nContent-Type: ${type}\r\n\r\n`, value, '\r\n'];
  });
  pieces.push(`--${boundary}--\r\n`);
  async function* bytes() {
    for (const piece of pieces) yield* typeof piece === 'string' ? [Buffer.from(piece)] : await piece.open();
  }
  const sizeOf = (piece: string | FormFile) => (typeof piece === 'string' ? Buffer.byteLength(piece) : piece.size);
  const length = pieces.reduce((sum, piece) => sum + (sizeOf(piece) ?? Number.NaN), 0);
  return {
    headers: {
      'content-type': `multipart/form-data; boundary=${boundary}`,
      ...(length > 0 && { 'content-length': String(length) }),
    },
    body: Readable.from(bytes(), { objectMode: false }),
  };
}
