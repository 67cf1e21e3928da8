import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { openRelay } from './relay.js';
import { MOMENTS, Run } from './run.js';

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 2000);
/** The first run has SEED itself, and neighbouring values of SEED share no run. */
const SEEDS_APART = 1_000_003;
/** So many runs share a store, and with it their commits. */
const RUNS_PER_STORE = 1000;
const SIDE_BY_SIDE = 100;

const each = (firsts: readonly string[], seconds: readonly string[]) =>
  firsts.flatMap((first) => seconds.map((second) => `${first} ${second}`));
const ENDINGS = ['done', 'rate limited', 'unavailable', 'refused', 'unknown without effect', 'unknown with effect'];
const KINDS = [
  ...each(['create', 'edit', 'delete', 'reply', 'crash'], MOMENTS),
  ...each(['message.create', 'message.update', 'message.delete'], ENDINGS),
  ...each(['a record', 'a transaction'], ['fails', 'is in doubt']),
  ...each(['a search'], ['finds', 'finds nothing', 'fails']),
  ...['grows', 'shrinks', 'files change', 'ignored', 'replaced', 'repeat between attempts', 'crash after a commit'],
  ...['a key is repeated', 'a key is repeated with new text', 'an attempt is out of date', 'dead letters are retried'],
];

async function play(seeds: number[], count: (kind: string) => void = () => {}): Promise<Run[]> {
  vi.stubEnv('ROOMSPAN_TEST_SPEED', '1000000');
  const folder = await mkdtemp(join(tmpdir(), 'roomspan-model-'));
  const runs = seeds.map((seed) => new Run(seed, count));
  const relay = await openRelay(
    join(folder, 'roomspan.db'),
    runs.map(({ bridge }) => bridge),
  );
  const waiting = runs.values();
  const playNext = async () => {
    for (const run of waiting) await run.play(relay).catch((error) => run.faults.push(error.stack));
  };
  await Promise.all(Array.from({ length: SIDE_BY_SIDE }, playNext));
  await relay.close();
  await rm(folder, { recursive: true });
  return runs;
}

const seedsUpTo = (length: number) => Array.from({ length }, (_, index) => SEED + index * SEEDS_APART);

function describeFailure({ seed, room, faults, script }: Run): string {
  const posts = room.posts.filter(({ isRemoved }) => !isRemoved);
  const shown = posts.map(({ id, text, files }) => `${id} ${JSON.stringify(text)} ${files}`.replace(/_x+/g, '_'));
  return [`SEED=${seed} RUNS=1, on ${room.platform.name}: ${faults[0]}`, ...script, 'The room:', ...shown].join('\n  ');
}

test(
  'each room ends with what was written, and is never sent what was taken back or hidden',
  async () => {
    const counts = new Map<string, number>();
    const failed: Run[] = [];
    for (const seeds = seedsUpTo(RUNS); seeds.length > 0; ) {
      const runs = await play(seeds.splice(0, RUNS_PER_STORE), (kind) => counts.set(kind, (counts.get(kind) ?? 0) + 1));
      failed.push(...runs.filter(({ faults }) => faults.length > 0));
    }
    const shortest = failed.sort((one, other) => one.script.length - other.script.length).slice(0, 3);
    expect(failed.length, `runs failed. The shortest:\n\n${shortest.map(describeFailure).join('\n\n')}\n\n`).toBe(0);
    // A few runs, as for repeating a failure, cannot have everything.
    if (RUNS >= 2000) expect(KINDS.filter((kind) => !counts.has(kind))).toEqual([]);
  },
  Math.max(60_000, RUNS * 200),
);

test('a run is the same alone as beside others', async () => {
  const together = await play(seedsUpTo(20));
  const [longest] = together.sort((one, other) => other.script.length - one.script.length);
  const [alone] = await play([longest.seed]);
  expect(alone.script).toEqual(longest.script);
});
