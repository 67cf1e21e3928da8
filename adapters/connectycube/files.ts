import { z } from 'zod';
import {
  type Attachment,
  type Context,
  type Download,
  downloadOf,
  failureOfStatus,
  httpRequest,
  Id,
  multipart,
  Refused,
  type Rest,
} from '../../src/kit/index.js';
import type { Locator } from './inbound.js';

const STORAGE = "ConnectyCube's storage";
const LONGEST_NAME = 100;
const BLOB = /^(\d{1,20}|[\da-f]{32,40})$/i;
const WebAddress = z.url({ protocol: /^https?$/ });
const Known = z.object({ id: Id, uid: z.string().regex(BLOB) });
const Created = z.object({ blob: Known.extend({ blob_object_access: z.object({ params: WebAddress }) }) });

/** Blobs. They lie on another host, which the API names and which never gets the session's token. */
export class Files {
  constructor(
    private readonly rest: Rest,
    private readonly apiUrl: string,
    private readonly context: Context,
  ) {}

  /** The SDK's link to a blob holds its sender's session token, so it is never passed on. */
  readonly locate: Locator = (reference) => {
    if (reference && BLOB.test(reference)) return this.context.media.internal(`blobs/${reference}`);
    const link = WebAddress.safeParse(reference).data;
    if (!link) return undefined;
    const { origin, pathname, searchParams } = new URL(link);
    const blob = /\/blobs\/([^/.]*)/.exec(pathname)?.[1];
    const isBlob = blob !== undefined && (origin === new URL(this.apiUrl).origin || searchParams.has('token'));
    return isBlob ? this.locate(blob) : link;
  };

  async upload(key: string, file: Attachment): Promise<z.infer<typeof Known>> {
    const [id = '', uid = ''] = (await this.context.upload(key, () => this.store(file))).split(' ');
    return { id, uid };
  }

  async download(path: string): Promise<Download> {
    const name = /^blobs\/(.+)$/.exec(path)?.[1] ?? '';
    if (!BLOB.test(name)) throw new Refused('not_found', 'there is no such file');
    const { uid } =
      name.length > 20
        ? { uid: name }
        : (await this.rest.call('GET', `/blobs/${name}`, z.object({ blob: Known }))).blob;
    let response = await this.rest.native({ method: 'GET', path: `blobs/${uid}/download`, headers: {} });
    const url = WebAddress.safeParse(response.header('location')).data;
    if (url) {
      response.discard();
      response = await httpRequest({ peer: STORAGE, url });
    }
    if (response.status === 200) return downloadOf(response);
    response.discard();
    throw failureOfStatus(response.status, `${STORAGE} answered ${response.status}`);
  }

  /** Gives the blob's id and uid. */
  private async store(file: Attachment): Promise<string> {
    const { size } = file;
    const json = { blob: { name: file.name.slice(-LONGEST_NAME).toWellFormed(), content_type: file.contentType } };
    const { blob } = await this.rest.call('POST', '/blobs', Created, { json });
    // The query holds the fields of a signed form, in which the file has to be the last.
    const { origin, pathname, searchParams } = new URL(blob.blob_object_access.params);
    const form = multipart({ ...Object.fromEntries(searchParams), file });
    const { status, discard } = await httpRequest({ peer: STORAGE, url: origin + pathname, method: 'POST', ...form });
    discard();
    if (status >= 300) throw failureOfStatus(status, `${STORAGE} answered ${status}`);
    // The manual has the size inside `blob`, and the SDK beside it.
    await this.rest.send('PUT', `/blobs/${encodeURIComponent(blob.id)}/complete`, { json: { blob: { size }, size } });
    return `${blob.id} ${blob.uid}`;
  }
}
