import { setTimeout } from 'node:timers/promises';
import { isReady } from '../support/api.js';
import { type Deployment, type Site, until, waiting } from './deployment.js';
import { randomFor } from './random.js';
import { Runner } from './runner.js';

const LONGEST_UPTIME_MS = 6000;
/** The share of kills that wait for nothing, and so also come while it connects and catches up. */
const SUDDEN_KILLS = 0.4;
/** The others wait until the backlog has fallen to a random size in this range. */
const BACKLOG = { least: 200, most: 600 };
const LONGEST_DOWNTIME_MS = 1000;

/** One process on SQLite, which is killed and started again. */
export function oneProcess(site: Site, seed: number): Deployment {
  const random = randomFor(seed, 'kills');
  const runner = new Runner(site.file);
  const query = async (statement: string) => site.query(statement);
  const figures = { kills: 0, killsWithDeliveriesWaiting: 0 };
  return {
    cycleMs: 5000,
    urls: [site.url],
    query,
    async start() {
      await runner.start();
      if (!(await until(() => isReady(site.url)))) throw new Error('the accounts never came online');
    },
    configure: site.write,
    async causeOutage() {
      await setTimeout(random.upTo(LONGEST_UPTIME_MS));
      // Or the queue would outgrow the kills, and be worked off undisturbed after the last.
      const backlog =
        random.next() < SUDDEN_KILLS ? Infinity : BACKLOG.least + random.upTo(BACKLOG.most - BACKLOG.least);
      await until(async () => (await waiting({ query })) <= backlog);
      if ((await waiting({ query })) > 0) figures.killsWithDeliveriesWaiting++;
      await runner.end('SIGKILL');
      figures.kills++;
      await setTimeout(random.upTo(LONGEST_DOWNTIME_MS));
      await runner.start();
    },
    judge: () => ({ figures, faults: {} }),
    stop: () => runner.end('SIGTERM'),
    logs: () => ({ log: runner.log }),
  };
}
