import { inject, test } from 'vitest';
import { rounded } from '../report/table.js';

export const options = inject('options');

/** A figure of Roomspan's, and its baseline's if that ran. */
export interface Figure {
  own: number;
  base?: number;
}

/** Declares a row. It gives its figures under the ids of bench/report/goals.js, and throws if work was left undone. */
export function row(name: string, measure: () => Promise<Record<string, Figure>>): void {
  test(name, async ({ task }) => void Object.assign(task.meta, { figures: await measure() }));
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);

export const note = (text: string) => void process.stdout.write(`${text}\n`);

type Readings = Record<string, number>;

/** Measures the sides in turn, with another going first in each round. Gives each side's medians. */
export async function interleave<Side extends { name: string }>(
  title: string,
  sides: Side[],
  measure: (side: Side, round: number) => Promise<Readings>,
): Promise<Readings[]> {
  const taken = new Map(sides.map((side) => [side, [] as Readings[]]));
  for (const round of range(options.rounds)) {
    for (const side of round % 2 ? sides.toReversed() : sides) {
      const readings = await measure(side, round);
      taken.get(side)?.push(readings);
      const shown = Object.entries(readings).map(([key, value]) => `${key} ${rounded(value)}`);
      note(`${title}, round ${round + 1}, ${side.name}: ${shown.join(', ')}`);
    }
  }
  return [...taken.values()].map((rounds) =>
    Object.fromEntries(Object.keys(rounds[0]).map((key) => [key, median(rounds.map((one) => one[key]))])),
  );
}

/** Roomspan is the first side. */
export const figureOf = ([own, base]: Readings[], key: string): Figure => ({ own: own[key], base: base?.[key] });
