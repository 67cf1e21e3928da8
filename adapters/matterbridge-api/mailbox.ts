import { z } from 'zod';
import { type Context, type HistoryEntry, Serial } from '../../src/kit/index.js';
import { Audience, hand, type Reader } from './readers.js';

/** All gateways share one buffer, as in matterbridge. */
const BUFFER = 'buffer';
/** The state that holds the id of the last message that went out on a WebSocket. */
const BROADCAST = 'broadcast';
const PAGE = 20;
/** A poll's answer ends once it is this long. */
const LONGEST_ANSWER = 4 * 1024 * 1024;

/**
 * The stored messages that wait for clients. A poll or a stream takes one out, once it has been written. WebSockets
 * get it too, but leave it in: a client that polls beside them expects it.
 */
export class Mailbox {
  readonly streams = new Audience();
  readonly sockets = new Audience();
  private readonly inTurn = new Serial();
  private size: number | undefined;
  private hasToldOfOverflow = false;

  constructor(
    private readonly capacity: number,
    private readonly context: Context,
  ) {}

  /** Gives its id, the same for a repeated key, or undefined if there is no room. */
  add(key: string, data: string): Promise<string | undefined> {
    return this.inTurn.run('', async () => {
      const id = (await this.context.history.idOf(BUFFER, key)) ?? (await this.store(key, data));
      await this.spread();
      return id;
    });
  }

  hasRoom(): Promise<boolean> {
    return this.inTurn.run('', async () => (await this.count()) < this.capacity || (await this.spare()) !== undefined);
  }

  /** Answers with what waits, as one array. */
  poll(reader: Reader): Promise<void> {
    return this.inTurn.run('', async () => {
      const entries: HistoryEntry[] = [];
      let length = 0;
      for await (const entry of this.waiting()) {
        entries.push(entry);
        length += entry.data.length;
        if (length >= LONGEST_ANSWER) break;
      }
      if (await hand(reader, `[${entries.map(({ data }) => data).join(',')}]\n`)) await this.takeOut(entries);
    });
  }

  /** The reader gets what waits, and then all that comes. */
  admit(audience: Audience, reader: Reader): Promise<void> {
    audience.add(reader);
    return this.inTurn.run('', () => this.spread());
  }

  async close(): Promise<void> {
    this.streams.dismiss();
    this.sockets.dismiss();
    await this.inTurn.drained();
  }

  private async store(key: string, data: string): Promise<string | undefined> {
    const size = await this.count();
    const spare = size < this.capacity ? undefined : await this.spare();
    if (size >= this.capacity && !spare) return undefined;
    const id = this.context.nextId();
    await this.context.changeHistory(async (history) => {
      if (spare) await history.erase(BUFFER, spare);
      await history.add(BUFFER, key, { id, data });
    });
    if (!spare) this.size = size + 1;
    else if (!this.hasToldOfOverflow) {
      this.hasToldOfOverflow = true;
      this.context.log.warn(
        'the buffer is full, so messages that a WebSocket has had make way; if a client also polls, it misses them: raise buffer, or give it an account of its own',
      );
    }
    return id;
  }

  /** The oldest message, if a WebSocket has had it. Else the buffer would fill for good where nobody polls. */
  private async spare(): Promise<string | undefined> {
    const [oldest] = await this.context.history.page(BUFFER, 'after', '0', 1);
    return oldest && BigInt(oldest.id) <= BigInt(await this.lastBroadcast()) ? oldest.id : undefined;
  }

  private async spread(): Promise<void> {
    if (this.sockets.size > 0) {
      for await (const { id, data } of this.waiting(await this.lastBroadcast())) {
        if (!(await this.sockets.tell(data))) break;
        await this.context.state.set(BROADCAST, id);
        this.context.retryRooms();
      }
    }
    if (this.streams.size === 0) return;
    for await (const entry of this.waiting()) {
      if (!(await this.streams.tell(entry.data))) break;
      await this.takeOut([entry]);
    }
  }

  private async takeOut(entries: HistoryEntry[]): Promise<void> {
    if (entries.length === 0) return;
    await this.context.changeHistory(async (history) => {
      for (const { id } of entries) await history.erase(BUFFER, id);
    });
    if (this.size !== undefined) this.size -= entries.length;
    this.hasToldOfOverflow = false;
    this.context.retryRooms();
  }

  private async lastBroadcast(): Promise<string> {
    return (await this.context.state.get(BROADCAST, z.string())) ?? '0';
  }

  private async count(): Promise<number> {
    if (this.size !== undefined) return this.size;
    let size = 0;
    for await (const _ of this.waiting()) size++;
    this.size = size;
    return size;
  }

  private async *waiting(after = '0'): AsyncGenerator<HistoryEntry> {
    for (let anchor: string | undefined = after; anchor; ) {
      const page: HistoryEntry[] = await this.context.history.page(BUFFER, 'after', anchor, PAGE);
      yield* page;
      anchor = page.length < PAGE ? undefined : page.at(-1)?.id;
    }
  }
}
