import { Readable } from 'node:stream';
import { Refused } from '../base/failures.js';
import type { Download } from '../base/http.js';
import { shorten, singleLine } from '../markup/text.js';
import type { StoredFile } from '../store/files.js';
import type { Store } from '../store/store.js';
import { noteSpent } from './spent-bytes.js';

const CHUNK_BYTES = 1024 * 1024;
const LONGEST_NAME = 255;
export const KEEP_UNUSED_MS = 24 * 60 * 60 * 1000;

export interface Upload {
  type: string;
  name?: string;
  bytes: AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** Gives at least one chunk, even of an empty file. All share one buffer, so each holds only until the next is asked for. */
async function* inChunks(bytes: Upload['bytes']): AsyncGenerator<Buffer> {
  const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  let size = 0;
  for await (const piece of bytes) {
    for (let taken = 0; taken < piece.length; ) {
      if (size === CHUNK_BYTES) {
        yield chunk;
        size = 0;
      }
      const copied = piece.copy(chunk, size, taken);
      [size, taken] = [size + copied, taken + copied];
    }
  }
  yield chunk.subarray(0, size);
}

/** Stores a file a chunk at a time. It has no key yet, and expires after `keepMs` unless it is given one. */
export async function writeFile(
  store: Store,
  upload: Upload,
  onChunk?: (chunk: Buffer) => void,
  keepMs = KEEP_UNUSED_MS,
): Promise<StoredFile> {
  const type = /^[\w.+-]{1,100}\/[\w.+-]{1,100}/.exec(upload.type)?.[0].toLowerCase() ?? 'application/octet-stream';
  const name = shorten(singleLine(upload.name ?? ''), LONGEST_NAME) || undefined;
  const file = { id: store.ids.next(), type, name, size: 0, fetchedAt: undefined };
  const expiresAt = Date.now() + keepMs;
  let position = 0;
  try {
    for await (const chunk of inChunks(upload.bytes)) {
      onChunk?.(chunk);
      file.size += chunk.length;
      await store.write(({ files }) => files.addChunk(file, position++, chunk, expiresAt));
      noteSpent(chunk.length);
    }
  } catch (error) {
    // If this fails too, the fragment expires.
    await store.write(({ files }) => files.remove(file.id)).catch(() => {});
    throw error;
  }
  return file;
}

export function readFile(store: Store, { id, type, name, size }: StoredFile): Download {
  async function* chunks() {
    for (let position = 0, left = size; left > 0; position++) {
      const chunk = await store.read.files.chunk(id, position);
      if (!chunk) throw new Refused('not_found', 'the file has expired');
      left -= chunk.length;
      yield chunk;
      noteSpent(chunk.length);
    }
  }
  return { contentType: type, name, size, stream: Readable.from(chunks(), { objectMode: false }) };
}
