import type { z } from 'zod';

/** Repeats a read, or the storing of an event, until it works or the session ends. */
export type Retry = <T>(work: () => Promise<T>) => Promise<T>;

/** Where a live message is in its room's history. */
export interface Position {
  id: string;
  /** A sequence number or a time, for a platform whose ids do not tell the order. */
  position?: bigint;
}

/** How a platform's history is read. The core keeps a cursor for each bridged room, and decides when to read. */
export interface HistoryReader<Cursor = unknown> {
  /** Checks a stored cursor. */
  cursor: z.ZodType<Cursor>;
  /** Where a newly bridged room begins. The room is not usable until this has worked. */
  now(channel: string): Promise<Cursor>;
  /** Emits what came after the cursor, and gives the next cursor. */
  read(channel: string, cursor: Cursor, retry: Retry): Promise<Cursor>;
  /** The cursor once a live message has been stored. Without it, only `read` moves the cursor. */
  past?(cursor: Cursor, message: Position): Cursor;
  /** For a platform that pushes nothing, or not everything. */
  pollEveryMs?: number;
}
