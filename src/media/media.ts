import type { Download, MediaAccess } from '../adapter/contract.js';
import { Refused } from '../adapter/failures.js';
import { isLinkable } from '../markup/text.js';
import { type Content, replaceAddresses } from '../protocol/elements.js';
import { isDataUrl, readDataUrl } from './data-url.js';
import { download } from './download.js';
import type { Signer } from './signer.js';
import type { Upload, Uploads } from './uploads.js';

/** An account, as far as its internal addresses go. */
export interface Holder {
  name: string;
  /** `internal:platform/user/`. Two accounts can have the same. */
  internalPrefix: string;
  download(path: string): Promise<Download>;
}

/** What an internal address stands for. */
export interface InternalFile {
  holder: Holder;
  /** Whether the address cannot be made up, so that having it is right enough. */
  isUnguessable: boolean;
  /** Set for a file that Roomspan keeps itself. */
  uploadKey?: string;
  open(): Promise<Download>;
}

interface MediaOptions {
  publicUrl?: string;
  trusted: string[];
  holders: readonly Holder[];
}

export const isInternal = (url: string) => url.startsWith('internal:');

/** Fetches and keeps files, and signs the addresses under which Roomspan passes them on. */
export class Media {
  /** The starts of the addresses that clients fetch through Roomspan. */
  readonly proxied: string[];

  constructor(
    private readonly signer: Signer,
    private readonly uploads: Uploads,
    private readonly options: MediaOptions,
  ) {
    this.proxied = ['internal:', ...new Set(options.trusted.map((base) => `${base}/`))];
  }

  accessFor(holder: Holder): MediaAccess {
    return {
      internal: (path) => `${holder.internalPrefix}signed/${this.signer.sign('internal', holder.name, path)}/${path}`,
      storeInline: (content) => this.storeInline(holder, content),
      open: (url) => this.open(url),
      publicLink: (url) => this.publicLink(url),
      servedPath: (url) => this.servedPath(url),
    };
  }

  /** Not under `_tmp`, which the npm client looks for in its own process. */
  async upload(holder: Holder, upload: Upload): Promise<string> {
    return `${holder.internalPrefix}files/${await this.uploads.add(upload)}`;
  }

  storeInline(holder: Holder, content: Content): Promise<Content> {
    return replaceAddresses(content, async (url) => (isDataUrl(url) ? this.upload(holder, readDataUrl(url)) : url));
  }

  /** Undefined if no account has the address's login. */
  find(url: string): InternalFile | undefined {
    const candidates = this.options.holders
      .filter(({ internalPrefix }) => url.startsWith(internalPrefix))
      .map((holder) => this.fileOf(holder, url.slice(holder.internalPrefix.length)));
    return candidates.find((file) => file.isUnguessable) ?? candidates[0];
  }

  async open(url: string): Promise<Download> {
    if (!isInternal(url)) return download(url, this.options.trusted);
    const file = this.find(url);
    if (!file) throw new Refused('not_found', 'no account serves this file');
    return file.open();
  }

  servedPath(url: string): string {
    const encoded = Buffer.from(url).toString('base64url');
    return `/media/${this.signer.sign(encoded)}/${encoded}`;
  }

  publicLink(url: string): string | undefined {
    if (!isInternal(url)) return isLinkable(url) && url.startsWith('http') ? url : undefined;
    return this.options.publicUrl && this.options.publicUrl + this.servedPath(url);
  }

  /** The address behind a served path, if Roomspan signed it. */
  verify(signature: string, encoded: string): string | undefined {
    const isSigned = /^[\w-]+$/.test(encoded) && this.signer.signed(signature, encoded);
    return isSigned ? Buffer.from(encoded, 'base64url').toString() : undefined;
  }

  private fileOf(holder: Holder, path: string): InternalFile {
    const uploadKey = /^files\/([\w-]+)$/.exec(path)?.[1];
    if (uploadKey) return { holder, isUnguessable: true, uploadKey, open: () => this.uploads.open(uploadKey) };
    const [, signature = '', signedPath = ''] = /^signed\/([\w-]+)\/(.+)$/.exec(path) ?? [];
    const isUnguessable = this.signer.signed(signature, 'internal', holder.name, signedPath);
    // Messages stored in format 1 hold addresses without a signature.
    return { holder, isUnguessable, open: () => holder.download(isUnguessable ? signedPath : path) };
  }
}
