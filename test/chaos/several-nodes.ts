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
import { Follower } from './follower.js';
import { Moves } from './moves.js';
import { type Node, Outages } from './outages.js';
import { randomFor } from './random.js';
import { type Rig, type Site, until, waiting } from './rig.js';
import { Runner } from './runner.js';

/** Long enough for a node that has come back to be handed accounts, now and then. */
const LONGEST_PEACE_MS = 7000;
const LARGEST_BACKLOG = 400;

/** Nodes on a real PostgreSQL, with a balancer at the site's address. */
export async function severalNodes(site: Site, setup: Setup, count: number, seed: number): Promise<Rig> {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  await queryPostgres(postgres.url, 'CREATE DATABASE chaos');
  const database = new URL('chaos', postgres.url);
  const pool = new pg.Pool({ connectionString: database.href, max: 1 }).on('error', () => {});
  onTestFinished(() => pool.end());
  const query = async (statement: string) => (await pool.query(statement)).rows;

  const nodes: Node[] = [];
  while (nodes.length < count) {
    const cable = await layCable(postgres.port);
    const storage = { url: Object.assign(new URL(database), { port: cable.port }).href, keep_events: '1d' };
    const { url, file } = await install({ ...setup, server: { public_url: site.url }, storage });
    nodes.push({ url, cable, runner: new Runner(file) });
  }
  const urls = nodes.map(({ url }) => url);
  await startBalancer(site.url, urls, randomFor(seed, 'balancer'));
  const follower = new Follower(urls, randomFor(seed, 'follower'));
  const moves = new Moves(query);
  const outages = new Outages(nodes, postgres, moves, randomFor(seed, 'outages'));
  const peace = randomFor(seed, 'peace');

  return {
    cycleMs: 14_000,
    query,
    async start() {
      await Promise.all(nodes.map(({ runner }) => runner.start()));
      if (!(await until(() => isReady(site.url)))) throw new Error('the accounts never came online');
      void follower.follow();
    },
    async strike(rush) {
      await setTimeout(peace.upTo(LONGEST_PEACE_MS));
      await until(async () => (await waiting({ query })) <= LARGEST_BACKLOG);
      await outages.next(rush);
    },
    async judge() {
      const stream = await follower.judge(query);
      return {
        figures: { nodes: count, outages: outages.counts, moves: moves.figures, stream: stream.figures },
        faults: { unmoved: moves.faults, stream: stream.faults },
      };
    },
    async stop() {
      await Promise.all(nodes.map(({ runner }) => runner.end('SIGTERM')));
      execFileSync(join(dirname(postgres.psql), 'pg_dump'), ['-f', join(site.folder, 'database.sql'), database.href]);
    },
    logs: () => Object.fromEntries(nodes.map(({ runner }, n) => [`log-${n + 1}`, runner.log])),
  };
}
