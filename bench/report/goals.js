const ratio = (bound) => ({ bound, compare: (own, base) => own / base, limit: (base) => base * bound, sign: '×' });
const atLeast = (goal) => ({ ...goal, words: 'at least', holds: (result) => result >= goal.bound });

/** Every figure of the table, in its order. `row` is the file in bench/rows that measures it. */
export const GOALS = {
  api: {
    row: 'api',
    work: '`message.create` over 32 bridges',
    baseline: 'bare Express',
    unit: '/s',
    ...atLeast(ratio(0.8)),
  },
};

export const ROWS = [...new Set(Object.values(GOALS).map(({ row }) => row))];
