// What the console's page and its routes say to each other. They come in one package, so none of it is public.
import type { DeadLetter } from './dead-letters.js';
import type { Room } from './ids.js';
import type { Status } from './status.js';

export const SPANS = { '10m': 600_000, '1h': 3_600_000, '24h': 86_400_000 } as const;
export type Span = keyof typeof SPANS;

export interface Point {
  at: number;
  /** The highest during the step. */
  backlog: number;
  delivered: number;
  meanDelayMs?: number;
  longestDelayMs?: number;
}

export interface Trend {
  stepMs: number;
  /** How many points fill the span. There are fewer if the relay has not run for so long. */
  steps: number;
  points: Point[];
}

export interface Overview {
  /** The relay's clock, against which all times are read. */
  now: number;
  hasToken: boolean;
  readOnly: boolean;
  isLimited: boolean;
  status: Status;
  trend: Trend;
  /** What people call a room, by `account/channel`, where that is known. */
  titles: Record<string, string>;
}

/** One delivery. A copy made before format 5 has one without times. */
export interface Leg {
  action: string;
  state: 'waiting' | 'delivered' | 'skipped' | 'refused' | 'dropped';
  queuedAt?: number;
  startedAt?: number;
  endedAt?: number;
  failures: number;
  cause?: string;
  /** Why it waits. */
  obstacle?: string;
}

export interface Copy extends Room {
  messageIds: string[];
  legs: Leg[];
}

export interface Trace {
  id: string;
  acceptedAt: number;
  /** Absent if the token does not reach the room where it was written. */
  original?: Room & { author: string; text: string; deleted: boolean; messageId?: string };
  copies: Copy[];
}

export interface Page<Item> {
  data: Item[];
  next?: string;
}

export type LetterPage = Page<DeadLetter>;
