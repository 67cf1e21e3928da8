import type { Readable } from 'node:stream';
import { failureOfNetwork, isRefusal, PlatformFailure, Refused, Unavailable } from '../base/failures.js';
import type { Download } from '../base/http.js';
import { capped } from '../base/http.js';
import type { MediaSettings } from '../config/media.js';
import type { StoredFile } from '../store/files.js';
import type { Store, Transaction } from '../store/store.js';
import { writeFile } from './chunks.js';
import type { Signer } from './signer.js';

/** A host that drips its bytes never trips a timeout for silence. */
const LONGEST_FETCH_MS = 10 * 60_000;

export interface Wanted {
  /** Fetching stops past this size. */
  maxBytes: number;
  /** A copy from before this time is fetched anew, and used only if that fails. */
  freshSince: number;
}

export class TooLarge extends Refused {
  constructor(readonly size: number) {
    super('too_large', `the file has ${size} bytes`);
  }
}

/** Copies of files from elsewhere. Each is fetched once, and those unused for longest make room for new ones. */
export class Cache {
  private readonly fetches = new Map<string, { maxBytes: number; file: Promise<StoredFile> }>();
  private readonly streams = new Set<Readable>();
  private isClosed = false;

  constructor(
    private readonly store: Store,
    private readonly signer: Signer,
    public settings: MediaSettings,
    private readonly fetch: (url: string) => Promise<Download>,
  ) {}

  async obtain(url: string, wanted: Wanted): Promise<StoredFile> {
    const maxBytes = Math.min(wanted.maxBytes, this.settings.max_file, this.settings.cache_size);
    const underWay = this.fetches.get(url);
    if (underWay) {
      return underWay.file.catch((error: unknown) => {
        if (!isRefusal(error, 'too_large') || maxBytes <= underWay.maxBytes) throw error;
        return this.obtain(url, wanted);
      });
    }
    const file = this.findOrFetch(url, { ...wanted, maxBytes }).finally(() => this.fetches.delete(url));
    this.fetches.set(url, { maxBytes, file });
    return file;
  }

  async find(url: string): Promise<StoredFile | undefined> {
    await this.fetches.get(url)?.file.catch(() => {});
    return this.store.read.files.find(this.keyOf(url));
  }

  forget({ files }: Transaction, url: string): Promise<void> {
    return files.forget(this.keyOf(url));
  }

  close(): void {
    this.isClosed = true;
    for (const stream of this.streams) stream.destroy();
  }

  /** With a character that no upload's key has. */
  private keyOf(url: string): string {
    return `cached/${this.signer.sign('cached', url)}`;
  }

  private async findOrFetch(url: string, { maxBytes, freshSince }: Wanted): Promise<StoredFile> {
    const cached = await this.store.read.files.find(this.keyOf(url));
    if (!cached) return this.add(url, maxBytes);
    const { id, fetchedAt = 0 } = cached;
    const isStale = fetchedAt < freshSince;
    try {
      if (isStale) return await this.add(url, maxBytes, id);
    } catch (error) {
      if (isRefusal(error, 'too_large')) throw error;
    }
    await this.store.write(({ files }) => files.touch(id, Date.now(), isStale ? Date.now() : fetchedAt));
    return cached;
  }

  private async add(url: string, maxBytes: number, stale?: bigint): Promise<StoredFile> {
    const { contentType: type, name, size = 0, stream } = await this.fetch(url);
    const timer = setTimeout(() => stream.destroy(), LONGEST_FETCH_MS);
    this.streams.add(stream);
    try {
      if (this.isClosed) throw new Unavailable('Roomspan is stopping');
      if (size > maxBytes) throw new TooLarge(size);
      const written = await writeFile(this.store, { type, name, bytes: capped(stream, maxBytes) });
      const file = await this.store.write(({ files }) =>
        files.finishCached(written, this.keyOf(url), Date.now(), stale),
      );
      while (await this.store.write(({ files }) => files.shrinkCache(this.settings.cache_size)));
      return file;
    } catch (error) {
      throw error instanceof PlatformFailure ? error : failureOfNetwork("the file's host", error);
    } finally {
      clearTimeout(timer);
      this.streams.delete(stream);
      stream.destroy();
    }
  }
}
