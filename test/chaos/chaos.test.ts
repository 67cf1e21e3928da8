import { expect, test } from 'vitest';
import { runChaos } from './run.js';

const { SEED = '1', ACTIONS, KILLS, WITHOUT, KEEP } = process.env;

function wholeNumber(name: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`${name} must be a whole number`);
  return Number(text);
}

test('through faults and kills, nothing is lost, repeated or reordered, and every side ends the same', async () => {
  const without = WITHOUT?.split(',') ?? [];
  expect(['catch-up', 'keys']).toEqual(expect.arrayContaining(without));
  const { figures, faults, deadLetters } = await runChaos({
    seed: wholeNumber('SEED', SEED),
    actions: wholeNumber('ACTIONS', ACTIONS ?? '600'),
    kills: wholeNumber('KILLS', KILLS ?? '6'),
    without,
    keep: KEEP,
  });
  process.stdout.write(`${JSON.stringify(figures, null, 2)}\n`);
  expect(figures.compared.paragraphs).toBeGreaterThan(0);
  expect(Object.entries({ ...faults, deadLetters }).filter(([, found]) => found.length > 0)).toEqual([]);
});

test.skipIf(ACTIONS ?? KILLS ?? WITHOUT)(
  'without catch-up and idempotency keys, the checker finds losses and repeats',
  async () => {
    const { faults } = (await runChaos({ seed: 1, actions: 400, kills: 2, without: ['catch-up', 'keys'] })).figures;
    expect([faults.lost > 0, faults.repeated > 0]).toEqual([true, true]);
  },
);
