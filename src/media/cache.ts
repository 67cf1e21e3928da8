import { failureOfNetwork, isRefusal, PlatformFailure, Refused, Unavailable } from '../base/failures.js';
import { capped, type Download } from '../base/http.js';
import type { Logger } from '../base/logger.js';
import { within } from '../base/time.js';
import type { MediaSettings } from '../config/media.js';
import type { StoredFile } from '../store/files.js';
import type { Store } from '../store/store.js';
import { writeFile } from './chunks.js';
import type { References } from './references.js';

/** A host that drips its bytes never trips a timeout for silence. */
const LONGEST_FETCH_MS = 10 * 60_000;
/** How many times `cache_size` the files that deliveries need may take, so that an outage cannot fill the disk. */
const ROOM_FOR_NEEDED = 2;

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

/** Every message that had the file has lost it, so it is not kept. */
export class Dropped extends Refused {
  constructor() {
    super('not_found', 'the file has been deleted from its message');
  }
}

/** A fetch under way, which callers with different limits share. */
class Fetch {
  readonly cancelling = new AbortController();
  readonly file: Promise<StoredFile>;
  private leastSize = 0;
  private refusal: Refused | undefined;
  private readonly limits = new Set<() => void>();

  constructor(
    readonly maxBytes: number,
    run: (fetch: Fetch) => Promise<StoredFile>,
  ) {
    this.file = run(this);
  }

  /** `isExact`: the host has announced it. Otherwise, that much has arrived. */
  learnSize(size: number, isExact: boolean): void {
    if (size <= this.leastSize) return;
    this.leastSize = size;
    if (isExact) this.refusal = new TooLarge(size);
    for (const check of this.limits) check();
  }

  /** A caller that cannot use the file is told as soon as that is known, while the fetch goes on for the others. */
  upTo(maxBytes: number): Promise<StoredFile> {
    return new Promise((resolve, reject) => {
      const check = () => {
        if (this.leastSize <= maxBytes) return;
        this.limits.delete(check);
        reject(this.refusal ?? new Refused('too_large', `more than ${maxBytes} bytes`));
      };
      this.limits.add(check);
      check();
      this.file.then(resolve, reject);
    });
  }
}

/** Copies of files from elsewhere. Each is fetched once, and those unused for longest make room for new ones. */
export class Cache {
  /** By the file's key. */
  private readonly fetches = new Map<string, Fetch>();
  private isClosed = false;

  constructor(
    private readonly store: Store,
    private readonly references: References,
    public settings: MediaSettings,
    private readonly log: Logger,
  ) {}

  async obtain(key: string, download: () => Promise<Download>, wanted: Wanted): Promise<StoredFile> {
    const maxBytes = Math.min(wanted.maxBytes, this.settings.max_file, this.settings.cache_size);
    const underWay = this.fetches.get(key);
    if (underWay) {
      if (maxBytes <= underWay.maxBytes) return underWay.upTo(maxBytes);
      return underWay.file.catch((error: unknown) => {
        if (!isRefusal(error, 'too_large')) throw error;
        return this.obtain(key, download, wanted);
      });
    }
    const started = new Fetch(maxBytes, (fetch) =>
      this.findOrFetch(key, download, fetch, wanted.freshSince).finally(() => {
        if (this.fetches.get(key) === fetch) this.fetches.delete(key);
      }),
    );
    this.fetches.set(key, started);
    return started.file;
  }

  /** Resolves when no fetch of the file is under way. */
  async fetched(key: string): Promise<void> {
    await this.fetches.get(key)?.file.catch(() => {});
  }

  cancel(key: string): void {
    this.fetches.get(key)?.cancelling.abort(new Dropped());
    this.fetches.delete(key);
  }

  /** Makes the cache fit its size. The file `spared` is about to be read. */
  async shrink(spared?: bigint): Promise<void> {
    const { cache_size } = this.settings;
    while ((await this.store.read.files.cachedBytes()) > cache_size) {
      const evicted = await this.references.write(async ({ files }) => {
        const size = await files.cachedBytes();
        if (size <= cache_size) return undefined;
        if (await files.evictOne('unneeded', spared)) return 'unneeded';
        return size > cache_size * ROOM_FOR_NEEDED && (await files.evictOne('any', spared)) ? 'needed' : undefined;
      });
      if (!evicted) return;
      if (evicted === 'needed') {
        const cause = `such files take more than ${ROOM_FOR_NEEDED} times media.cache_size`;
        this.log.warn(`a cached file is dropped although a delivery or a dead letter needs it: ${cause}`);
      }
    }
  }

  close(): void {
    this.isClosed = true;
    for (const { cancelling } of this.fetches.values()) cancelling.abort(new Unavailable('Roomspan is stopping'));
  }

  private async findOrFetch(key: string, download: () => Promise<Download>, fetch: Fetch, freshSince: number) {
    const cached = await this.store.read.files.find(key);
    if (!cached) return this.add(key, download, fetch);
    const { id, fetchedAt = 0 } = cached;
    const isStale = fetchedAt < freshSince;
    try {
      if (isStale) return await this.add(key, download, fetch, id);
    } catch (error) {
      if (isRefusal(error, 'too_large') || error instanceof Dropped) throw error;
    }
    await this.store.write(({ files }) => files.touch(id, Date.now(), isStale ? Date.now() : fetchedAt));
    return cached;
  }

  private async add(key: string, download: () => Promise<Download>, fetch: Fetch, stale?: bigint) {
    if (this.isClosed) throw new Unavailable('Roomspan is stopping');
    if (await this.references.isDropped(key)) throw new Dropped();
    const written = await this.write(download, fetch);
    // The message may have lost the file on another node, which cannot cancel this fetch.
    const file = await this.store.write(async ({ files, messageFiles }) =>
      (await messageFiles.isDropped(key))
        ? files.remove(written.id)
        : files.finishCached(written, key, Date.now(), stale),
    );
    if (!file) throw new Dropped();
    await this.shrink(file.id);
    return file;
  }

  private async write(download: () => Promise<Download>, fetch: Fetch): Promise<StoredFile> {
    const { maxBytes, cancelling } = fetch;
    const { signal } = cancelling;
    signal.throwIfAborted();
    const opening = download();
    const opened = await within(Number.POSITIVE_INFINITY, opening, signal);
    const close = () => void opening.then(({ stream }) => stream.destroy()).catch(() => {});
    const timer = setTimeout(close, LONGEST_FETCH_MS);
    signal.addEventListener('abort', close);
    try {
      if (!opened || signal.aborted) throw signal.reason;
      const { contentType: type, name, size = 0, stream } = opened;
      if (size > maxBytes) throw new TooLarge(size);
      fetch.learnSize(size, true);
      let arrived = 0;
      const onChunk = ({ length }: Buffer) => {
        arrived += length;
        fetch.learnSize(arrived, false);
      };
      return await writeFile(
        this.store,
        { type, name, bytes: capped(stream, maxBytes) },
        onChunk,
        2 * LONGEST_FETCH_MS,
      );
    } catch (error) {
      signal.throwIfAborted();
      throw error instanceof PlatformFailure ? error : failureOfNetwork("the file's host", error);
    } finally {
      clearTimeout(timer);
      close();
    }
  }
}
