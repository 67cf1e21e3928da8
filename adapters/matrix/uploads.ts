import { z } from 'zod';
import { type Attachment, type Context, type Draft, messageOf, Recent, sha256, within } from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';

const LARGEST_PICTURE = 8 * 1024 * 1024;
/** How long a message waits for an avatar or an emoji. */
const PICTURE_WAIT_MS = 5000;
const PICTURE_RETRY_MS = 10 * 60_000;
const KEEP_PICTURE_MS = 30 * 24 * 3_600_000;
const Config = z.object({ 'm.upload.size': z.number().nullish() });

/** Puts files into the homeserver's media repository. */
export class Uploads {
  maxBytes: number | undefined;
  private readonly failedAt = new Recent<number>(1000);

  constructor(
    private readonly homeserver: Homeserver,
    private readonly context: Context,
  ) {}

  async learnLimit(): Promise<void> {
    const config = await this.homeserver.call('GET', path`/v1/media/config`, Config).catch(() => undefined);
    this.maxBytes = config?.['m.upload.size'] ?? this.maxBytes;
  }

  attach({ key }: Draft, file: Attachment): Promise<string> {
    return this.context.upload(key, async () =>
      this.homeserver.upload(file.name, { ...file, stream: await file.open() }),
    );
  }

  /** An avatar or emoji, uploaded once. One that cannot be had never costs the message. */
  async picture(source: string, consequence: string): Promise<string | undefined> {
    const { state, log } = this.context;
    const key = `picture/${sha256(source).toString('hex')}`;
    const known = await state.get(key, z.string());
    if (known || Date.now() - (this.failedAt.get(key) ?? 0) < PICTURE_RETRY_MS) return known;
    try {
      const address = await within(PICTURE_WAIT_MS, this.copy(source));
      if (!address) throw new Error('its host is too slow');
      await state.set(key, address, KEEP_PICTURE_MS);
      return address;
    } catch (error) {
      this.failedAt.set(key, Date.now());
      log.warn(`${consequence}: ${messageOf(error)}`);
      return undefined;
    }
  }

  private async copy(source: string): Promise<string> {
    const file = await this.context.media.open(source, LARGEST_PICTURE);
    if (file.contentType.startsWith('image/')) return this.homeserver.upload('image', file);
    file.stream.destroy();
    throw new Error('it is not an image');
  }
}
