import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { codeOf, messageOf, SetupError } from '../base/errors.js';
import type { Logger } from '../base/logger.js';
import { type Config, loadConfig } from '../config/load.js';
import { watchFiles } from '../config/watch.js';
import { CommitInDoubt, StoreError } from '../store/database.js';

/** How long the files must have been left alone. */
const QUIET_MS = 300;
/** The first half of a file can be valid by itself, so one that has shrunk gets longer to be completed. */
const QUIET_WHEN_SHORTER_MS = 2000;
const RETRY_MS = 2000;

function contentOf(file: string): string | undefined {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return undefined;
  }
}

/** Reads the config file and its .env again when they change, or when asked to. */
export class ConfigFollower {
  private readonly files: string[];
  /** The contents that were last tried, and those in force. */
  private tried: (string | undefined)[];
  private inForce: (string | undefined)[];
  private apply: ((config: Config) => Promise<void>) | undefined;
  private work = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private unwatch = () => {};
  private hasWarned = false;

  /** Make it before the config is first loaded, so that no change falls in between. */
  constructor(
    private readonly file: string,
    private readonly log: Logger,
  ) {
    this.files = [file, join(dirname(file), '.env')];
    this.tried = this.read();
    this.inForce = this.tried;
  }

  start(apply: (config: Config) => Promise<void>): void {
    this.apply = apply;
    this.noticeChange();
  }

  stop(): void {
    this.apply = undefined;
    clearTimeout(this.timer);
    this.unwatch();
  }

  reloadNow(): void {
    this.enqueue(() => this.reload(true));
  }

  private read(): (string | undefined)[] {
    return this.files.map(contentOf);
  }

  private enqueue(task: () => Promise<void>): void {
    this.work = this.work.then(task);
  }

  private watch(): void {
    this.unwatch();
    const warn = (error: unknown) => {
      if (!this.hasWarned) this.log.warn(`${this.file} cannot be watched (${codeOf(error)}); send SIGHUP to reload it`);
      this.hasWarned = true;
    };
    this.unwatch = watchFiles(this.files, () => this.noticeChange(), warn);
  }

  private noticeChange(): void {
    if (!this.apply) return;
    clearTimeout(this.timer);
    this.watch();
    const seen = this.read();
    if (isDeepStrictEqual(seen, this.tried)) return;
    const isShorter = seen.some((text, index) => (text?.length ?? 0) < (this.inForce[index]?.length ?? 0));
    const reloadIfQuiet = async () => {
      if (!isDeepStrictEqual(this.read(), seen)) this.noticeChange();
      else if (!isDeepStrictEqual(seen, this.tried)) await this.reload(false);
    };
    this.timer = setTimeout(() => this.enqueue(reloadIfQuiet), isShorter ? QUIET_WHEN_SHORTER_MS : QUIET_MS);
  }

  /** Nothing is wrong with the file, so nobody would save it again. */
  private retryLater(isAsked: boolean, error: Error): void {
    this.log.warn(`the config is not reloaded yet, and will be tried again: ${error.message}`);
    setTimeout(() => this.enqueue(() => this.reload(isAsked)), RETRY_MS).unref();
  }

  private async reload(isAsked: boolean): Promise<void> {
    if (!this.apply) return;
    const contents = this.read();
    this.tried = contents;
    try {
      const config = await loadConfig(this.file);
      if (!isAsked && config.accounts.length === 0)
        throw new SetupError(`${this.file} has no accounts, and may be half written; send SIGHUP if that is meant`);
      await this.apply?.(config);
      this.inForce = contents;
    } catch (error) {
      if (error instanceof StoreError || error instanceof CommitInDoubt) return this.retryLater(isAsked, error);
      for (const cause of messageOf(error).split('\n')) this.log.error(`the old config stays in force: ${cause}`);
    }
  }
}
