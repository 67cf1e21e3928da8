import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { queryPostgres, startPostgres } from '../live/postgres.js';
import { isReady } from '../support/api.js';
import { install, type Setup } from '../support/relay.js';
import { startBalancer } from './balancer.js';
import { layCable } from './cable.js';
import { type Deployment, type Site, until, waiting } from './deployment.js';
import { Moves } from './moves.js';
import { type Node, Outages } from './outages.js';
import { randomFor } from './random.js';
import { Runner } from './runner.js';

/** Long enough for a node that has come back to be handed accounts, now and then. */
const LONGEST_GAP_MS = 7000;
const LARGEST_BACKLOG = 400;

/** Nodes on a real PostgreSQL, with a balancer at the site's address. */
export async function severalNodes(site: Site, setup: Setup, count: number, seed: number): Promise<Deployment> {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  await queryPostgres(postgres.url, 'CREATE DATABASE chaos');
  const database = new URL('chaos', postgres.url);
  const pool = new pg.Pool({ connectionString: database.href, max: 1 }).on('error', () => {});
  onTestFinished(() => pool.end());
  const query = async (statement: string) => (await pool.query(statement)).rows;

  const nodes: Node[] = [];
  const configWriters: ((setup: Setup) => void)[] = [];
  while (nodes.length < count) {
    const cable = await layCable(postgres.port);
    const storage = { url: Object.assign(new URL(database), { port: cable.port }).href, keep_events: '1d' };
    const own = { server: { public_url: site.url }, storage };
    const { url, file, write } = await install({ ...setup, ...own });
    configWriters.push((next) => write({ ...next, ...own }));
    nodes.push({ url, cable, runner: new Runner(file) });
  }
  const urls = nodes.map(({ url }) => url);
  await startBalancer(site.url, urls, randomFor(seed, 'balancer'));
  const moves = new Moves(query);
  const outages = new Outages(nodes, postgres, moves, randomFor(seed, 'outages'));
  const gaps = randomFor(seed, 'gaps');

  return {
    cycleMs: 14_000,
    urls,
    query,
    async start() {
      await Promise.all(nodes.map(({ runner }) => runner.start()));
      if (!(await until(() => isReady(site.url)))) throw new Error('the accounts never came online');
    },
    configure(next) {
      for (const write of configWriters) write(next);
    },
    async causeOutage(rush) {
      await setTimeout(gaps.upTo(LONGEST_GAP_MS));
      await until(async () => (await waiting({ query })) <= LARGEST_BACKLOG);
      await outages.next(rush);
    },
    judge: () => ({
      figures: { nodes: count, outages: outages.counts, moves: moves.figures },
      faults: { unmoved: moves.faults },
    }),
    async stop() {
      await Promise.all(nodes.map(({ runner }) => runner.end('SIGTERM')));
      execFileSync(join(dirname(postgres.psql), 'pg_dump'), ['-f', join(site.folder, 'database.sql'), database.href]);
    },
    logs: () => Object.fromEntries(nodes.map(({ runner }, n) => [`log-${n + 1}`, runner.log])),
  };
}
