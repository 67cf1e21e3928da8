import { z } from 'zod';
import type { Context } from '../../adapter/contract.js';

/** A cursor that lags only has events read again, which the core then drops. */
const SAVE_AFTER_MS = 2000;
const Followed = z.array(z.string());

/** How far each bridged room has been stored. A room that was not bridged at the last start has no cursor. */
export class Cursors<Cursor> {
  /** Whether the account has never had a cursor. Known once it has loaded. */
  isFirstRun = false;
  private readonly known = new Map<string, Cursor>();
  private readonly unsaved = new Set<string>();
  private loading: Promise<void> | undefined;
  private saving: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: Pick<Context, 'state' | 'isBridged' | 'onUnbridged' | 'catchUpLimit'>,
    private readonly shape: z.ZodType<Cursor>,
  ) {
    context.onUnbridged((channel) => void this.forget(channel).catch(() => {}));
  }

  /** Call it at each start, also without a room to follow, so that the others are forgotten. */
  loaded(): Promise<void> {
    this.loading ??= this.load().catch((error: unknown) => {
      this.loading = undefined;
      throw error;
    });
    return this.loading;
  }

  async get(channel: string): Promise<Cursor | undefined> {
    await this.loaded();
    return this.known.get(channel);
  }

  /** Gives a room its first cursor, unless it has one. */
  async start(channel: string, cursor: Cursor): Promise<void> {
    if ((await this.get(channel)) !== undefined) return;
    await this.context.state.set(`cursor/${channel}`, cursor);
    this.known.set(channel, cursor);
    // With catching up off, a later start has nothing to read on from.
    if (this.context.catchUpLimit > 0) await this.context.state.set('followed', [...this.known.keys()]);
  }

  /** Call it once all that comes before the cursor is stored. */
  advance(channel: string, cursor: Cursor): void {
    if (!this.known.has(channel) || this.known.get(channel) === cursor) return;
    this.known.set(channel, cursor);
    this.unsaved.add(channel);
    this.saving ??= setTimeout(() => this.save().catch(() => {}), SAVE_AFTER_MS).unref();
  }

  /** Has every room begin anew. */
  clear(): void {
    this.known.clear();
    this.unsaved.clear();
  }

  async save(): Promise<void> {
    clearTimeout(this.saving);
    this.saving = undefined;
    await Promise.all(
      [...this.unsaved].map(async (channel) => {
        const cursor = this.known.get(channel);
        await this.context.state.set(`cursor/${channel}`, cursor);
        if (this.known.get(channel) === cursor) this.unsaved.delete(channel);
      }),
    );
  }

  private async forget(channel: string): Promise<void> {
    await this.loaded();
    this.unsaved.delete(channel);
    if (this.known.delete(channel) && this.context.catchUpLimit > 0)
      await this.context.state.set('followed', [...this.known.keys()]);
  }

  private async load(): Promise<void> {
    const { state, isBridged, catchUpLimit } = this.context;
    const followed = await state.get('followed', Followed);
    this.isFirstRun = followed === undefined;
    for (const channel of catchUpLimit > 0 ? (followed?.filter(isBridged) ?? []) : []) {
      const cursor = await state.get(`cursor/${channel}`, this.shape);
      if (cursor !== undefined) this.known.set(channel, cursor);
    }
    if (followed?.length !== this.known.size) await state.set('followed', [...this.known.keys()]);
  }
}
