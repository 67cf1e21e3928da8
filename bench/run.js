// `npm run bench`. Each row is a vitest file, so that it can start the servers of the live tests.
import { accessSync, constants, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { startVitest } from 'vitest/node';
import { GOALS, ROWS } from './report/goals.js';
import { publish } from './report/publish.js';
import { tableOf } from './report/table.js';

/** They are no part of the table, and run only when they are named. */
const FURTHER_ROWS = ['backlog', 'nodes'];

function rowsIn(list) {
  const [known, rows] = [[...ROWS, ...FURTHER_ROWS], list.split(',')];
  if (!rows.every((row) => known.includes(row))) throw new InvalidArgumentError(`The rows are ${known.join(', ')}.`);
  return rows;
}

function count(text) {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 to 9999.');
  return Number(text);
}

/** npm runs scripts in the project's folder, wherever it was called. */
const absolute = (path) => resolve(process.env.INIT_CWD ?? '', path);

function program(path) {
  try {
    accessSync(absolute(path), constants.X_OK);
    if (statSync(absolute(path)).isFile()) return absolute(path);
  } catch {}
  throw new InvalidArgumentError('No program is there.');
}

const command = new Command('npm run bench --')
  .option('--only <rows>', 'the rows to run, separated by commas', rowsIn, ROWS)
  .option('--skip <rows>', 'the rows to leave out', rowsIn, [])
  .option('--rounds <n>', 'each figure is the median of so many rounds', count, 5)
  .option('--soak <minutes>', 'the length of the soak', count, 30)
  .option('--matterbridge <path>', "matterbridge's binary", program)
  .option('--profile <folder>', 'keep a CPU profile of each Roomspan process there', absolute)
  .option('--write', 'put the figures in docs/internals/performance.md and its chart; those of other rows stay');
const options = command.parse().opts();
const rows = options.only.filter((row) => !options.skip.includes(row));
if (process.platform !== 'linux') command.error('The benchmark reads /proc, so it needs Linux.');
if (rows.length === 0) command.error('No row is left to run.');
if (options.write && options.profile) command.error('Profiling slows Roomspan, so --write does not go with --profile.');
const lacksPeer =
  !options.matterbridge &&
  Object.values(GOALS).some(({ row, baseline }) => rows.includes(row) && baseline === 'matterbridge');
const say = (text) => process.stdout.write(`${text}\n`);
const NO_PEER = 'There is no matterbridge to compare with, so Roomspan runs alone; name one with --matterbridge.';
if (lacksPeer) say(NO_PEER);

const vitest = await startVitest('test', [], {
  config: false,
  watch: false,
  include: rows.map((row) => `bench/rows/${row}.ts`),
  globalSetup: ['bench/support/global-setup.ts'],
  provide: { options },
  fileParallelism: false,
  disableConsoleIntercept: true,
  testTimeout: 0,
  hookTimeout: 60_000,
  reporters: [['default', { summary: false }]],
});
const passed = vitest.state.getTestModules().flatMap((module) => [...module.children.allTests('passed')]);
const figures = Object.assign({}, ...passed.map((test) => test.meta().figures));
if (Object.keys(figures).length > 0) {
  say(tableOf(figures));
  if (lacksPeer) say(NO_PEER);
  if (options.write) say(`Wrote ${publish(figures, options).join(', ')}`);
}
