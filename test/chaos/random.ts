import { createHash } from 'node:crypto';

/** A stream of its own for each name, so that one part's draws do not shift another's. */
export function randomFor(seed: number, name: string) {
  let draws = 0;
  const next = () => createHash('sha256').update(`${seed} ${name} ${draws++}`).digest().readUInt32BE() / 2 ** 32;
  return {
    next,
    upTo: (most: number) => next() * most,
    shuffled: <T>(all: T[]): T[] =>
      all
        .map((one) => ({ one, place: next() }))
        .sort((a, b) => a.place - b.place)
        .map(({ one }) => one),
    pick: <T>(all: T[]): T | undefined => all[Math.floor(next() * all.length)],
    /** The weights are shares of one. What they leave over gives undefined. */
    weighted<Name extends string>(weights: Record<Name, number>): Name | undefined {
      let rest = next();
      return (Object.keys(weights) as Name[]).find((name) => {
        rest -= weights[name];
        return rest < 0;
      });
    },
  };
}

export type Random = ReturnType<typeof randomFor>;
