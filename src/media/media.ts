import { Readable } from 'node:stream';
import type { MediaAccess } from '../adapter/contract.js';
import { isRefusal, Refused } from '../base/failures.js';
import { capped, type Download } from '../base/http.js';
import type { Logger } from '../base/logger.js';
import type { MediaSettings } from '../config/media.js';
import { isLinkable } from '../markup/text.js';
import { type Content, replaceAddresses } from '../protocol/elements.js';
import type { StoredFile } from '../store/files.js';
import type { Lineage } from '../store/rename.js';
import type { Store, Transaction } from '../store/store.js';
import { AllowList } from './addresses.js';
import { Cache, Dropped, TooLarge, type Wanted } from './cache.js';
import { readFile, type Upload } from './chunks.js';
import { isDataUrl, readDataUrl } from './data-url.js';
import { Downloader } from './download.js';
import { CACHED, References } from './references.js';
import type { Signer } from './signer.js';
import { Uploads } from './uploads.js';

/** An account, as far as its internal addresses go. */
export interface Holder {
  name: string;
  /** `internal:platform/user/`. Two accounts can have the same. */
  internalPrefix: string;
  /** Those that it had under former names. */
  formerPrefixes: string[];
  lineage: Pick<Lineage, 'stableName' | 'mergedNames'>;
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

export interface MediaOptions {
  publicUrl?: string;
  /** The accounts' base addresses for files. */
  trusted: string[];
  settings: MediaSettings;
  holders: readonly Holder[];
}

/** How long a cached copy is served without asking its host again. */
const FRESH_MS = 24 * 3_600_000;

/** Any login's: the account through which a file was uploaded may have left the config. */
const UPLOAD_ADDRESS = /^internal:[^/]*\/[^/]*\/files\/([\w-]+)$/;

export const isInternal = (url: string) => url.startsWith('internal:');

function withLimit(download: Download, maxBytes = Infinity): Download {
  const { stream, size = 0 } = download;
  if (size > maxBytes) {
    stream.destroy();
    throw new TooLarge(size);
  }
  const limited = Readable.from(capped(stream, maxBytes), { objectMode: false });
  return { ...download, stream: limited.on('close', () => stream.destroy()) };
}

/** Fetches and keeps files, and signs the addresses under which Roomspan passes them on. */
export class Media {
  /** The starts of the addresses that clients fetch through Roomspan. */
  proxied: string[] = [];
  private readonly uploads: Uploads;
  private readonly references: References;
  private readonly cache: Cache;
  private readonly allowed = new AllowList([]);
  private readonly downloader = new Downloader(this.allowed);
  /** The base addresses that each account's server has named. */
  private readonly named = new WeakMap<Holder, Set<string>>();

  constructor(
    private readonly store: Store,
    private readonly signer: Signer,
    private options: MediaOptions,
    log: Logger,
  ) {
    this.uploads = new Uploads(store, signer);
    this.references = new References(store, (url) => this.keyOf(url));
    this.cache = new Cache(store, this.references, options.settings, log);
    this.configure(options);
  }

  configure(options: MediaOptions): void {
    const { trusted, settings, holders } = options;
    this.options = options;
    this.cache.settings = settings;
    this.proxied = ['internal:', ...new Set(trusted.map((base) => `${base}/`))];
    const named = holders.flatMap((holder) => this.trustedBy(holder));
    this.allowed.replace([...trusted, ...settings.allow, ...named]);
  }

  accessFor(holder: Holder): MediaAccess {
    return {
      internal: (path) =>
        `${holder.internalPrefix}signed/${this.signer.sign('internal', holder.lineage.stableName, path)}/${path}`,
      storeInline: (content) => this.storeInline(holder, content),
      trust: (base) => this.trust(holder, base),
      open: (url, maxBytes) => this.open(url, { maxBytes }),
      publicLink: (url) => this.publicLink(url),
      servedPath: (url) => this.servedPath(url),
    };
  }

  trustedBy(holder: Holder): string[] {
    return [...(this.named.get(holder) ?? [])];
  }

  trust(holder: Holder, base: string): void {
    if (this.named.get(holder)?.has(base)) return;
    this.named.set(holder, new Set([...this.trustedBy(holder), base]));
    this.allowed.add(base);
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
    const candidates = this.options.holders.flatMap((holder) => {
      const prefix = [holder.internalPrefix, ...holder.formerPrefixes].find((start) => url.startsWith(start));
      return prefix ? this.fileOf(holder, url.slice(prefix.length)) : [];
    });
    return candidates.find((file) => file.isUnguessable) ?? candidates[0];
  }

  /** Whether the file is one of an account's, or lies where the operator lets Roomspan fetch. */
  isTrusted(url: string): boolean {
    return isInternal(url) || (URL.canParse(url) && this.allowed.names(new URL(url)));
  }

  /** The file as Roomspan keeps it, fetched now if need be. */
  async obtain(
    url: string,
    { maxBytes, freshSince = Date.now() - FRESH_MS }: Partial<Wanted> = {},
  ): Promise<StoredFile> {
    const uploadKey = this.find(url)?.uploadKey;
    if (uploadKey) return this.uploads.get(uploadKey);
    // What an internal address names never changes.
    const wanted = { maxBytes: maxBytes ?? Infinity, freshSince: isInternal(url) ? 0 : freshSince };
    return this.cache.obtain(this.cacheKeyOf(url), () => this.fetch(url), wanted);
  }

  /** The file if Roomspan keeps it now. It never waits for a fetch. */
  async kept(url: string): Promise<StoredFile | undefined> {
    return this.store.read.files.find(this.find(url)?.uploadKey ?? this.cacheKeyOf(url));
  }

  /** Without a limit of the caller's, what is too large to keep is passed through. So is what no message has any more. */
  async open(url: string, wanted: Partial<Wanted> = {}): Promise<Download> {
    try {
      const file = await this.obtain(url, wanted);
      if (file.size > (wanted.maxBytes ?? Infinity)) throw new TooLarge(file.size);
      return readFile(this.store, file);
    } catch (error) {
      if (error instanceof Dropped) return withLimit(await this.fetch(url), wanted.maxBytes);
      if (!isRefusal(error, 'too_large') || wanted.maxBytes !== undefined) throw error;
      return this.fetch(url);
    }
  }

  /** Like `open`, but adds nothing to the cache, which a stranger could otherwise flush. */
  async pass(url: string): Promise<Download> {
    await this.cache.fetched(this.cacheKeyOf(url));
    const file = await this.kept(url);
    return file ? readFile(this.store, file) : this.fetch(url);
  }

  /**
   * Call it whenever a bridged message is stored, edited or deleted, with the addresses that it has now. A cached file
   * that no message has any more is removed, and its fetch cancelled. An upload stays, since its address may be reused.
   */
  async setFilesOf(transaction: Transaction, messageId: bigint, before: string[], now: string[]): Promise<void> {
    for (const key of await this.references.set(transaction, messageId, before, now)) {
      await transaction.files.forget(key);
      transaction.afterCommit(() => this.cache.cancel(key));
    }
  }

  /** Removes the files that have gone unused for `keepMs`, except those that a delivery or a dead letter needs. */
  async prune(keepMs: number, signal: AbortSignal): Promise<void> {
    const now = Date.now();
    const pruneOne = ({ files }: Transaction) => files.pruneOne(now, Math.max(0, now - keepMs));
    while (!signal.aborted && (await this.references.write(pruneOne)));
    if (!signal.aborted) await this.cache.shrink();
  }

  close(): void {
    this.cache.close();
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

  private cacheKeyOf(url: string): string {
    return CACHED + this.signer.sign('cached', url);
  }

  private keyOf(url: string): string {
    return this.find(url)?.uploadKey ?? UPLOAD_ADDRESS.exec(url)?.[1] ?? this.cacheKeyOf(url);
  }

  private async fetch(url: string): Promise<Download> {
    if (!isInternal(url)) return this.downloader.download(url);
    const file = this.find(url);
    if (!file) throw new Refused('not_found', 'no account serves this file');
    return file.open();
  }

  private fileOf(holder: Holder, path: string): InternalFile {
    const uploadKey = /^files\/([\w-]+)$/.exec(path)?.[1];
    if (uploadKey)
      return { holder, isUnguessable: true, uploadKey, open: () => this.open(holder.internalPrefix + path) };
    const [, signature = '', signedPath = ''] = /^signed\/([\w-]+)\/(.+)$/.exec(path) ?? [];
    const { stableName, mergedNames } = holder.lineage;
    const isUnguessable = [stableName, ...mergedNames].some((name) =>
      this.signer.signed(signature, 'internal', name, signedPath),
    );
    // Messages stored in format 1 hold addresses without a signature.
    return { holder, isUnguessable, open: () => holder.download(isUnguessable ? signedPath : path) };
  }
}
