import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import type { z } from 'zod';
import { type Attachment, type Context, type Download, Refused, Unavailable } from '../../src/kit/index.js';
import type { Uploaded } from './frames.js';
import type { Gateway } from './gateway.js';
import type { FileMetadata } from './objects.js';

const PART_BYTES = 512 * 1024;
const PATH = /^(media|photo)\/(\d+)(?:\/(\d{1,15})\/([\w.+-]+\/[\w.+-]+))?$/;
/** Nothing tells the type of an avatar or an emoji. */
const SIGNATURES = { png: /^.PNG/s, jpeg: /^\xff\xd8\xff/, gif: /^GIF8/, webp: /^RIFF.{4}WEBP/s };
const UNKNOWN_TYPE = 'application/octet-stream';

/** What `Files.download` takes. Osmium has no addresses for files. */
export function pathOf(kind: 'media' | 'photo', file: { file_id: string; size?: string; mimetype?: string }): string {
  const type = /^[\w.+-]+\/[\w.+-]+/.exec(file.mimetype ?? '')?.[0] ?? UNKNOWN_TYPE;
  return `${kind}/${file.file_id}${Number(file.size) > 0 ? `/${file.size}/${type}` : ''}`;
}

function typeOfImage(bytes: Buffer): string {
  const name = Object.entries(SIGNATURES).find(([, start]) => start.test(bytes.toString('latin1', 0, 12)))?.[0];
  return name ? `image/${name}` : UNKNOWN_TYPE;
}

const whole = (amount = 0) => Math.min(Math.round(amount), 0xffff_ffff);

function metadataOf({ contentType, width, height, durationMs = 0 }: Attachment): z.input<typeof FileMetadata> {
  const [picture, duration] = [{ width: whole(width), height: whole(height) }, whole(durationMs / 1000)];
  if (contentType.startsWith('image/')) return { image: picture };
  if (contentType.startsWith('video/')) return { video: { ...picture, duration } };
  return contentType.startsWith('audio/') ? { audio: { duration } } : { file: {} };
}

async function* partsOf(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer<ArrayBuffer>> {
  let held = Buffer.alloc(0);
  for await (const chunk of stream) {
    for (held = Buffer.concat([held, chunk]); held.length >= PART_BYTES; held = held.subarray(PART_BYTES))
      yield held.subarray(0, PART_BYTES);
  }
  if (held.length > 0) yield held;
}

/** Moves files in parts, over the connection that carries everything else. */
export class Files {
  constructor(
    private readonly gateway: Gateway,
    private readonly context: Context,
  ) {}

  /** `key` is the same on every attempt. The client chooses the file's id, and the server answers with nothing. */
  async upload(key: string, file: Attachment): Promise<z.input<typeof Uploaded>> {
    const { name, contentType, size } = file;
    const id = await this.context.upload(key, async () => {
      const upload_id = String(randomBytes(8).readBigUInt64BE());
      let part = 0;
      for await (const data of partsOf(await file.open()))
        await this.gateway.act({ upload_file_part: { upload_id, part: part++, data } });
      return upload_id;
    });
    const part_count = Math.ceil(size / PART_BYTES);
    return { file: { id, name, part_count }, filename: name, mimetype: contentType, metadata: metadataOf(file) };
  }

  async download(path: string): Promise<Download> {
    const [, kind, file_id, digits, type] = PATH.exec(path) ?? [];
    if (!file_id) throw new Refused('not_found', 'there is no such file');
    const size = digits === undefined ? undefined : Number(digits);
    const file_ref = kind === 'photo' ? { chat_photo: { file_id } } : { media_file: { file_id } };
    const read = async (offset: number) => {
      const length = Math.min(PART_BYTES, (size ?? Infinity) - offset);
      const request = { download_file_part: { file_ref, offset: String(offset), length } };
      return (await this.gateway.ask('file_part', request)).data;
    };
    const first = await read(0);
    async function* parts() {
      for (let [data, offset] = [first, 0]; ; data = await read(offset)) {
        offset += data.length;
        yield data;
        if (size === undefined ? data.length < PART_BYTES : offset >= size) return;
        if (data.length === 0) throw new Unavailable('Osmium gave only a part of the file');
      }
    }
    return { contentType: type ?? typeOfImage(first), size, stream: Readable.from(parts(), { objectMode: false }) };
  }
}
