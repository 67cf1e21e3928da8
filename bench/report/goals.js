const times = (bound) => ({ bound, isRatio: true, compare: (own, base) => own / base, limit: (base) => base * bound });
const plus = (bound) => ({ bound, isRatio: false, compare: (own, base) => own - base, limit: (base) => base + bound });
const atLeast = (goal) => ({ ...goal, words: 'at least', holds: (result) => result >= goal.bound });
const atMost = (goal) => ({ ...goal, words: 'at most', holds: (result) => result <= goal.bound });
const under = (goal) => ({ ...goal, words: 'under', holds: (result) => result < goal.bound });

const goal = (row, work, unit, baseline, bound) => ({ row, work, unit, baseline, ...bound });
const [EXPRESS, PEER] = ['bare Express', 'matterbridge'];

/** Every figure of the table, in its order. `row` is the file in bench/rows that measures it. */
export const GOALS = {
  api: goal('api', '`message.create` over 32 bridges: rate', '/s', EXPRESS, atLeast(times(0.8))),
  ircDelay: goal('delay', 'IRC to IRC: median delay', 'ms', PEER, atMost(plus(2))),
  matrixDelay: goal('delay', 'IRC to Matrix: median delay', 'ms', PEER, atMost(plus(2))),
  ircRate: goal('rate', 'IRC to IRC over 50 bridges: rate', '/s', PEER, atLeast(times(1))),
  matrixRate: goal('rate', 'IRC to Matrix over 50 bridges: rate', '/s', PEER, atLeast(times(1))),
  slow: goal('slow', 'One room takes 2 s: p99 delay of the others', 'ms', PEER, atMost(times(0.1))),
  bridges: goal('bridges', '1,000 bridges: CPU per message', 'µs', '100 bridges', atMost(times(1.2))),
  mapped: goal('mapped', 'A million mapped messages: CPU per message', 'µs', '100,000', atMost(times(1.2))),
  idleMemory: goal('idle', 'Idle: memory', 'MB', EXPRESS, atMost(times(1.6))),
  idleWakes: goal('idle', 'Idle: wake-ups in 30 s', '', EXPRESS, atMost(plus(5))),
  start: goal('start', 'Start to `/ready`', 'ms', EXPRESS, atMost(times(4))),
  file: goal('file', 'A 100 MB file: peak memory', 'MB', 'Roomspan idle', under(plus(40))),
  soak: goal('soak', 'Soak: memory in its last third', 'MB', 'its middle third', atMost(plus(2))),
};

export const ROWS = [...new Set(Object.values(GOALS).map(({ row }) => row))];
