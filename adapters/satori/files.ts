import { z } from 'zod';
import {
  type Context,
  capped,
  type Download,
  downloadOf,
  isRefusal,
  LARGEST_FILE,
  messageOf,
  multipart,
  Recent,
  Refused,
  readAnswer,
  Unavailable,
} from '../../src/kit/index.js';
import { type Api, PEER } from './api.js';
import type { Remote } from './remote.js';

/** Shorter than the five minutes for which the protocol has a server keep an upload. */
const REUSE_MS = 4 * 60_000;
/** How long a message waits for a file that cannot be passed on just now. */
const LONGEST_WAIT_MS = 2 * 60_000;

const isWebAddress = (url: string) => /^https?:\/\//i.test(url);

/** Carries files that only one side can fetch over to the other. */
export class Files {
  private readonly uploaded = new Recent<{ url: string; at: number }>(1000);
  private readonly failingSince = new Recent<number>(1000);

  constructor(
    private readonly api: Api,
    private readonly remote: Remote,
    private readonly context: Context,
  ) {}

  /** The server's address as one of ours. Any other kind, `file:` above all, means nothing here. */
  inbound(url: string): string | undefined {
    if (this.remote.holds(url)) return this.context.media.internal(`remote/${Buffer.from(url).toString('base64url')}`);
    return isWebAddress(url) ? url : undefined;
  }

  async download(path: string): Promise<Download> {
    const url = Buffer.from(/^remote\/([\w-]+)$/.exec(path)?.[1] ?? '', 'base64url').toString();
    // With these the address would name another of the server's routes.
    if (!this.remote.holds(url) || /\/(\.|%2e){1,2}([/?#]|$)|\\/i.test(url))
      throw new Refused('not_found', 'there is no such file');
    const escaped = url.replace(/[\s\p{Cc}]/gu, encodeURIComponent);
    let response = await this.api.request(`proxy/${escaped}`, {});
    // Koishi refuses its own addresses at the proxy, and serves them at this route.
    if (response.status === 403 && url.startsWith('internal:') && !this.remote.isRoomspan) {
      response.discard();
      response = await this.api.request(escaped.replace(':', '/'), {}, { withToken: false });
    }
    if (response.status !== 200) throw await this.api.failureOf(response);
    return downloadOf(response);
  }

  /** An address that the server can fetch, or nothing if there can be none. */
  async outbound(url: string, { mayWait }: { mayWait: boolean }): Promise<string | undefined> {
    if (!url.startsWith('internal:')) return isWebAddress(url) ? url : undefined;
    const earlier = this.uploaded.get(url);
    if (earlier && Date.now() - earlier.at < REUSE_MS) return earlier.url;
    try {
      const uploaded = await this.upload(url);
      this.uploaded.set(url, { url: uploaded, at: Date.now() });
      this.failingSince.delete(url);
      return uploaded;
    } catch (error) {
      const since = this.failingSince.get(url) ?? Date.now();
      this.failingSince.set(url, since);
      const cause = `a file could not be passed on: ${messageOf(error)}`;
      // Whatever became of the upload, the message has not been sent.
      if (mayWait && !isRefusal(error) && Date.now() - since < LONGEST_WAIT_MS) throw new Unavailable(cause);
      this.context.log.warn(cause);
      return this.context.media.publicLink(url);
    }
  }

  private async upload(url: string): Promise<string> {
    const file = await this.context.media.open(url);
    const { contentType, stream } = file;
    const name = file.name ?? `file.${/\/([\w.+-]+)/.exec(contentType)?.[1] ?? 'bin'}`;
    const { headers, body } = multipart({
      file: { name, contentType, open: async () => capped(stream, LARGEST_FILE) },
    });
    try {
      const answer = await this.api.answerOf(
        await this.api.request('upload.create', { method: 'POST', headers, body }),
      );
      return readAnswer(PEER, z.object({ file: z.string() }), answer).file;
    } catch (error) {
      throw isRefusal(body.errored) ? body.errored : error;
    } finally {
      file.stream.destroy();
    }
  }
}
