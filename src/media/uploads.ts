import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import type { Download } from '../adapter/contract.js';
import { Refused } from '../adapter/failures.js';
import { shorten, singleLine } from '../markup/text.js';
import type { Store } from '../store/store.js';
import type { Signer } from './signer.js';

const CHUNK_BYTES = 1024 * 1024;
const KEEP_UNUSED_MS = 24 * 60 * 60 * 1000;
const LONGEST_NAME = 255;

export interface Upload {
  type: string;
  name?: string;
  bytes: AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** Gives at least one chunk, even of an empty file. */
async function* inChunks(bytes: Upload['bytes']): AsyncGenerator<Buffer> {
  let [pieces, size]: [Buffer[], number] = [[], 0];
  for await (const piece of bytes) {
    pieces.push(piece);
    size += piece.length;
    if (size <= CHUNK_BYTES) continue;
    let rest = Buffer.concat(pieces);
    for (; rest.length > CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) yield rest.subarray(0, CHUNK_BYTES);
    [pieces, size] = [[rest], rest.length];
  }
  yield Buffer.concat(pieces);
}

/** The files that Roomspan keeps. A key cannot be guessed, and the same file always gets the same one. */
export class Uploads {
  constructor(
    private readonly store: Store,
    private readonly signer: Signer,
  ) {}

  async add(upload: Upload): Promise<string> {
    const type = /^[\w.+-]{1,100}\/[\w.+-]{1,100}/.exec(upload.type)?.[0].toLowerCase() ?? 'application/octet-stream';
    const name = shorten(singleLine(upload.name ?? ''), LONGEST_NAME) || undefined;
    const file = { id: this.store.ids.next(), type, name };
    const expiresAt = Date.now() + KEEP_UNUSED_MS;
    const hash = createHash('sha256');
    let position = 0;
    try {
      for await (const chunk of inChunks(upload.bytes)) {
        hash.update(chunk);
        await this.store.write(({ files }) => files.addChunk(file, position++, chunk, expiresAt));
      }
    } catch (error) {
      // If this fails too, the fragment expires.
      await this.store.write(({ files }) => files.remove(file.id)).catch(() => {});
      throw error;
    }
    const key = this.signer.sign('file', type, name ?? '', hash.digest('hex'));
    await this.store.write(({ files }) => files.finish(file.id, key, expiresAt));
    return key;
  }

  async open(key: string): Promise<Download> {
    const { files } = this.store.read;
    const file = await files.find(key);
    if (!file) throw new Refused('not_found', 'there is no such upload, or it has expired');
    async function* chunks({ id, size }: { id: bigint; size: number }) {
      for (let position = 0, left = size; left > 0; position++) {
        const chunk = await files.chunk(id, position);
        if (!chunk) throw new Refused('not_found', 'the upload has expired');
        left -= chunk.length;
        yield chunk;
      }
    }
    const stream = Readable.from(chunks(file), { objectMode: false });
    return { contentType: file.type, name: file.name, size: file.size, stream };
  }
}
