import { createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Download, State } from '../adapter/contract.js';
import { isSameSecret } from '../adapter/routes.js';
import { isLinkable } from '../markup/text.js';
import { download } from './download.js';

interface MediaOptions {
  publicUrl?: string;
  trusted: string[];
  openInternal(url: string): Promise<Download>;
}

const isInternal = (url: string) => url.startsWith('internal:');

/** Fetches files, and signs the links under which Roomspan passes them on. */
export class Media {
  private constructor(
    private readonly signingKey: string,
    private readonly options: MediaOptions,
  ) {}

  /** The key is stored, since links already posted must outlive a restart. */
  static async open(state: State, options: MediaOptions): Promise<Media> {
    let key = await state.get('media-key', z.string());
    if (!key) {
      key = randomBytes(32).toString('hex');
      await state.set('media-key', key);
    }
    return new Media(key, options);
  }

  open(url: string): Promise<Download> {
    return isInternal(url) ? this.options.openInternal(url) : download(url, this.options.trusted);
  }

  servedPath(url: string): string {
    const encoded = Buffer.from(url).toString('base64url');
    return `/media/${this.sign(encoded)}/${encoded}`;
  }

  publicLink(url: string): string | undefined {
    if (!isInternal(url)) return isLinkable(url) && url.startsWith('http') ? url : undefined;
    return this.options.publicUrl && this.options.publicUrl + this.servedPath(url);
  }

  /** The address behind a served path, if Roomspan signed it. */
  verify(signature: string, encoded: string): string | undefined {
    return isSameSecret(signature, this.sign(encoded)) ? Buffer.from(encoded, 'base64url').toString() : undefined;
  }

  private sign(encoded: string): string {
    return createHmac('sha256', this.signingKey).update(encoded).digest('base64url').slice(0, 22);
  }
}
