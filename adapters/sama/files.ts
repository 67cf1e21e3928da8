import { z } from 'zod';
import {
  type Attachment,
  type Context,
  type Download,
  downloadOf,
  failureOfStatus,
  httpRequest,
  messageOf,
  Refused,
  shorten,
  UploadFailed,
} from '../../src/kit/index.js';
import type { Link } from './link.js';

const STORAGE = "SAMA's file storage";
const LONGEST_NAME = 255;
const LARGEST_SIDE = 10_000;

const Address = z.url({ protocol: /^https?$/ });
const Created = z.object({ files: z.tuple([z.object({ object_id: z.string(), upload_url: Address })]) });
const Located = z.object({ file_urls: z.record(z.string(), Address) });

const fitted = (text: string) => shorten(text, LONGEST_NAME);

export function toAttachment(id: string, { name, contentType, size, width = 0, height = 0 }: Attachment) {
  const hasSides = Math.min(width, height) > 0 && Math.max(width, height) <= LARGEST_SIDE;
  return {
    file_id: id,
    file_name: fitted(name),
    file_content_type: fitted(contentType),
    file_size: size,
    ...(hasSides && { file_width: width, file_height: height }),
  };
}

/** Files lie in an S3 store, behind signed links that expire. No such link leaves this class. */
export class Files {
  constructor(
    private readonly link: Link,
    private readonly context: Context,
  ) {}

  addressOf(id: string | undefined): string | undefined {
    return id ? this.context.media.internal(`file/${Buffer.from(id).toString('base64url')}`) : undefined;
  }

  async download(path: string): Promise<Download> {
    const id = Buffer.from(/^file\/([\w-]+)$/.exec(path)?.[1] ?? '', 'base64url').toString();
    const located = id ? await this.link.call('get_file_urls', { file_ids: [id] }, Located) : undefined;
    const [url] = Object.values(located?.file_urls ?? {});
    if (!url) throw new Refused('not_found', 'there is no such file');
    const response = await httpRequest({ peer: STORAGE, url });
    if (response.status === 200) return downloadOf(response);
    response.discard();
    throw failureOfStatus(response.status, `${STORAGE} answered ${response.status}`);
  }

  /** Gives the file's id. */
  async upload(file: Attachment): Promise<string> {
    const { size, contentType } = file;
    const wanted = { name: fitted(file.name), size, content_type: contentType };
    const [{ object_id, upload_url: url }] = (await this.link.call('create_files', [wanted], Created)).files;
    const headers = { 'content-type': contentType, 'content-length': String(size) };
    const request = { peer: STORAGE, url, method: 'PUT', headers, body: await file.open() };
    // The store can be out of reach for good while the server is not, and then a link must go instead.
    const { status, discard } = await httpRequest(request).catch((error: unknown) => {
      throw new UploadFailed(messageOf(error));
    });
    discard();
    if (status < 300) return object_id;
    const cause = `${STORAGE} answered ${status}`;
    throw status === 413 ? new Refused('too_large', cause) : new UploadFailed(cause);
  }
}
