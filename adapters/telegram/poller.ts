import { z } from 'zod';
import { type Context, mayPass, messageOf, pause, RateLimited } from '../../src/kit/index.js';
import { albumsIn, newMessageIn, partsIfWhole } from './albums.js';
import type { BotApi } from './api.js';
import { type Message, TelegramId, type Update, UpdateBody } from './objects.js';
import type { Receiver } from './receiver.js';

const PAGE_SIZE = 100;
const HOLD_S = 25;
const ANSWER_MS = (HOLD_S + 15) * 1000;
/** Asked again from the same offset within half a second, the server gives a single update. */
const ALBUM_WAIT_MS = 800;
/** Telegram keeps updates for a day, and numbers them anew after a week without any. */
const OFFSET_KEPT_MS = 2 * 86_400_000;

const Page = z.array(z.looseObject({ update_id: TelegramId }));

/**
 * Reads updates in order. Asking from an offset makes Telegram forget those before it, so the offset passes only what
 * is stored. An album that may still grow stays with Telegram until it is whole.
 */
export class Poller {
  private readonly key: string;
  private offset: string | undefined;

  constructor(
    private readonly api: BotApi,
    private readonly context: Context,
    private readonly receiver: Receiver,
    botId: string,
  ) {
    this.key = `offset/${botId}`;
  }

  /** Ends when the signal fires, and throws when the connection or the store fails. */
  async run(signal: AbortSignal): Promise<void> {
    this.offset = await this.context.state.get(this.key, z.string());
    const { missed } = this.receiver;
    missed.begin();
    for (let before = new Map<string, Message[]>(); !signal.aborted; ) {
      const updates = await this.read(missed.isOver ? HOLD_S : 0, signal);
      const albums = albumsIn(updates);
      // The end of a full page may cut an album in two.
      const sure = updates.length >= PAGE_SIZE ? updates.slice(0, PAGE_SIZE / 2) : updates;
      const isDone = await this.take(sure, (message) => partsIfWhole(message, albums, before), signal);
      before = isDone ? new Map() : albums;
      if (!isDone) await pause(ALBUM_WAIT_MS, signal);
      else if (updates.length === 0) await missed.end();
    }
  }

  private async read(timeout: number, signal: AbortSignal): Promise<Update[]> {
    const query = { offset: this.offset, limit: PAGE_SIZE, timeout, allowed_updates: Object.keys(UpdateBody.shape) };
    for (;;) {
      try {
        const page = await this.api.call('getUpdates', query, Page, { signal, timeoutMs: ANSWER_MS });
        return page.map((raw) => this.parse(raw.update_id, raw));
      } catch (error) {
        if (!(error instanceof RateLimited)) throw error;
        await pause(error.waitMs, signal);
      }
    }
  }

  private parse(id: string, raw: unknown): Update {
    const body = UpdateBody.safeParse(raw).data;
    if (!body) this.context.log.warn(`update ${id} is not as Telegram describes it, and is skipped`);
    return { ...body, id };
  }

  /** False if it has stopped before the last. */
  private async take(updates: Update[], partsOf: (message: Message) => Message[] | undefined, signal: AbortSignal) {
    const { state, log } = this.context;
    for (const update of updates) {
      const message = newMessageIn(update);
      const parts = message ? partsOf(message) : [];
      if (!parts || signal.aborted) return false;
      await this.receiver.take(update, parts, signal).catch((error: unknown) => {
        if (mayPass(error) || signal.aborted) throw error;
        log.error(`update ${update.id} was not bridged: ${messageOf(error)}`);
      });
      this.offset = String(BigInt(update.id) + 1n);
      await state.set(this.key, this.offset, OFFSET_KEPT_MS);
    }
    return true;
  }
}
