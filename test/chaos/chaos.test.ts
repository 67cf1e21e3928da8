import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KINDS } from './outages.js';
import { runChaos } from './run.js';

const { SEED = '1', NODES, ACTIONS, KILLS, OUTAGES, WITHOUT, KEEP } = process.env;

function wholeNumber(name: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`${name} must be a whole number`);
  return Number(text);
}

const isDefault = (NODES ?? ACTIONS ?? KILLS ?? OUTAGES ?? WITHOUT) === undefined;
const nodes = wholeNumber('NODES', NODES ?? '1');
if (nodes === 0 || nodes === 2) throw new Error('NODES must be 1, or at least 3');
if (nodes === 1 ? OUTAGES : KILLS) throw new Error('KILLS is for one node, and OUTAGES for NODES=3');

async function run(size: { nodes: number; actions: number; outages: number }) {
  const without = WITHOUT?.split(',') ?? [];
  expect(['catch-up', 'keys', 'pacing', 'refusals']).toEqual(expect.arrayContaining(without));
  const keep = KEEP && isDefault && size.nodes > 1 ? join(KEEP, 'nodes') : KEEP;
  const { figures, faults } = await runChaos({ ...size, seed: wholeNumber('SEED', SEED), without, keep });
  return { figures: figures as any, faults };
}

function expectSound({ figures, faults }: Awaited<ReturnType<typeof run>>): void {
  process.stdout.write(`${JSON.stringify(figures, null, 2)}\n`);
  const examples = Object.entries(faults).flatMap(([kind, found]) =>
    found.slice(0, 20).map((one) => `${kind}: ${one}`),
  );
  expect(examples).toEqual([]);
  expect(figures.compared.paragraphs).toBeGreaterThan(0);
  expect(figures.stream.events).toBeGreaterThan(0);
  // A run of the default size is large enough to have something for every check.
  const counts = { ...figures.compared, ...figures.searched, reloads: figures.reloads, dead: figures.deadLetters };
  if (isDefault) expect(Object.keys(counts).filter((name) => counts[name] === 0)).toEqual([]);
}

test.runIf(nodes === 1)(
  'through faults, reloads and kills, nothing is lost, repeated, reordered or leaked, and every side ends the same',
  async () => {
    const actions = wholeNumber('ACTIONS', ACTIONS ?? '600');
    expectSound(await run({ nodes, actions, outages: wholeNumber('KILLS', KILLS ?? '6') }));
  },
);

test.runIf(isDefault)('without catch-up and idempotency keys, the checker finds losses and repeats', async () => {
  const without = ['catch-up', 'keys', 'pacing', 'refusals'];
  const { figures } = await runChaos({ seed: 1, nodes: 1, actions: 400, outages: 2, without });
  expect([figures.faults.lost > 0, figures.faults.repeated > 0]).toEqual([true, true]);
});

test.runIf(isDefault || nodes > 1)(
  'the same holds for nodes that are killed, frozen and cut off, on a database that restarts',
  async () => {
    const outages = wholeNumber('OUTAGES', OUTAGES ?? String(KINDS.length));
    const actions = wholeNumber('ACTIONS', ACTIONS ?? '600');
    const { figures, faults } = await run({ nodes: isDefault ? 3 : nodes, actions, outages });
    // Discord's webhooks take no idempotency key.
    const repeated = faults.repeated.filter((fault) => !fault.startsWith('discord '));
    figures.repeatedOnDiscord = figures.faults.repeated - repeated.length;
    figures.faults.repeated = repeated.length;
    expectSound({ figures, faults: { ...faults, repeated } });
    expect(Object.entries<any>(figures.moves).filter(([, { accounts }]) => accounts === 0)).toEqual([]);
  },
);
