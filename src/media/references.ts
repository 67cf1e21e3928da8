import { z } from 'zod';
import { addressesIn, filesIn } from '../protocol/elements.js';
import { parseStored } from '../protocol/parse.js';
import type { Store, Transaction } from '../store/store.js';

/** Deliveries to a transaction. */
const PAGE = 200;

const Task = z.object({ content: z.string().default('') });
const Author = z.object({ avatar: z.string().default('') });

/** The start of a cached copy's key, with a character that no upload's key has. */
export const CACHED = 'cached/';
const isCacheKey = (key: string) => key.startsWith(CACHED);

/**
 * Keeps `message_files` true. The router reports the files of bridged messages. Those of other deliveries, such as an
 * API write that its own room has not taken yet or what waits from before format 6, are read from the queue before
 * anything is decided about a file.
 */
export class References {
  /** Ids rise in the order of the commits, so each delivery is read once. */
  private readUpTo = 0n;

  constructor(
    private readonly store: Store,
    private readonly keyOf: (url: string) => string,
  ) {}

  /** Gives the cache keys of the files that the message has lost and no other has. */
  async set(transaction: Transaction, messageId: bigint, before: string[], now: string[]): Promise<string[]> {
    const { messageFiles } = transaction;
    const kept = new Set(now.map(this.keyOf));
    const lost = new Set(before.map(this.keyOf).filter((key) => !kept.has(key)));
    if (lost.size > 0) await this.readPage(transaction);
    for (const key of now.length === 0 ? await messageFiles.leftOfDeleted(messageId) : []) lost.add(key);
    const asOf = this.store.ids.next();
    for (const key of kept) await messageFiles.add(messageId, key, asOf);
    const orphans: string[] = [];
    for (const key of lost) {
      await messageFiles.drop(messageId, key, asOf);
      if (isCacheKey(key) && (await messageFiles.isDropped(key))) orphans.push(key);
    }
    return orphans;
  }

  /** A transaction in which the files of every delivery are known. */
  async write<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    for (;;) {
      const done = await this.store.write(
        async (transaction) => (await this.readPage(transaction)) && { result: await work(transaction) },
      );
      if (done) return done.result;
    }
  }

  async isDropped(key: string): Promise<boolean> {
    if (!(await this.store.read.messageFiles.isDropped(key))) return false;
    return this.write(({ messageFiles }) => messageFiles.isDropped(key));
  }

  /** True if it was the last. */
  private async readPage({ messageFiles, afterCommit }: Transaction): Promise<boolean> {
    const page = await messageFiles.queuedAfter(this.readUpTo, PAGE);
    for (const { id, messageId, content: text, task, author } of page) {
      if (messageId === undefined || !(text || task || author)) continue;
      const { avatar } = Author.parse(JSON.parse(author ?? '{}'));
      const content = [text ?? '', Task.parse(JSON.parse(task ?? '{}')).content].flatMap((each) => parseStored(each));
      const files = filesIn(content).map(({ src }) => this.keyOf(src));
      // A cached avatar is no one message's, but an uploaded one exists nowhere else.
      const uploads = [...addressesIn(content), avatar].map(this.keyOf).filter((key) => !isCacheKey(key));
      for (const key of new Set([...files, ...uploads])) await messageFiles.add(messageId, key, id);
    }
    const last = page.at(-1)?.id ?? 0n;
    afterCommit(() => {
      if (last > this.readUpTo) this.readUpTo = last;
    });
    return page.length < PAGE;
  }
}
