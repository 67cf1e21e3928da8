import { setTimeout } from 'node:timers/promises';
import { randomFor } from './random.js';
import { type Rig, type Site, until, waiting } from './rig.js';
import { Runner } from './runner.js';

const LONGEST_UPTIME_MS = 6000;
/** The share of kills that wait for nothing, and so also strike while it connects and catches up. */
const SUDDEN_KILLS = 0.4;
const LARGEST_BACKLOG = 400;
const LONGEST_DOWNTIME_MS = 1000;

/** One process on SQLite, which is killed and started again. */
export function oneProcess(site: Site, seed: number): Rig {
  const random = randomFor(seed, 'kills');
  const runner = new Runner(site.file);
  const query = async (statement: string) => site.query(statement);
  const figures = { kills: 0, killsWithDeliveriesWaiting: 0 };
  return {
    cycleMs: 5000,
    query,
    async start() {
      await runner.start();
      await site.ready();
    },
    async strike() {
      await setTimeout(random.upTo(LONGEST_UPTIME_MS));
      // Or the queue would outgrow the kills, and be worked off in peace after the last.
      const backlog = random.next() < SUDDEN_KILLS ? Infinity : random.upTo(LARGEST_BACKLOG);
      await until(async () => (await waiting({ query })) <= backlog);
      if ((await waiting({ query })) > 0) figures.killsWithDeliveriesWaiting++;
      await runner.end('SIGKILL');
      figures.kills++;
      await setTimeout(random.upTo(LONGEST_DOWNTIME_MS));
      await runner.start();
    },
    judge: async () => ({ figures, faults: {} }),
    stop: () => runner.end('SIGTERM'),
    logs: () => ({ log: runner.log }),
  };
}
