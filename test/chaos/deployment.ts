import { setTimeout } from 'node:timers/promises';
import type { Setup } from '../support/relay.js';
import type { setUpBridges } from './bridges.js';

export const LONGEST_STANDSTILL_MS = 120_000;

export type Site = Awaited<ReturnType<typeof setUpBridges>>['site'];
export type Query = (statement: string) => Promise<any[]>;

/** Roomspan as a run has it, alone or as several nodes, with what is done to it. */
export interface Deployment {
  /** About how long it is from one outage to the next. */
  cycleMs: number;
  /** Each node's own address. */
  urls: string[];
  query: Query;
  /** Resolves when every account is online. */
  start(): Promise<void>;
  /** Writes the config file anew. */
  configure(setup: Setup): void;
  /** Causes an outage, and ends it. `rush` has every writer act at once. */
  causeOutage(rush: () => void): Promise<void>;
  /** What it has measured and found, once all is quiet. */
  judge(): { figures: object; faults: Record<string, string[]> };
  stop(): Promise<unknown>;
  /** By the name of their file. */
  logs(): Record<string, string>;
}

export async function waiting({ query }: Pick<Deployment, 'query'>): Promise<number> {
  return Number((await query('SELECT count(*) AS size FROM deliveries WHERE dead_at IS NULL'))[0].size);
}

/** False if it never became so. */
export async function until(
  isSo: () => boolean | Promise<boolean>,
  everyMs = 200,
  longestMs = LONGEST_STANDSTILL_MS,
): Promise<boolean> {
  for (const end = Date.now() + longestMs; Date.now() < end; await setTimeout(everyMs)) {
    if (await isSo()) return true;
  }
  return false;
}
