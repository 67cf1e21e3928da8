// `npm run bench`. Each row is a vitest file, so that it can start the servers of the live tests.
import { resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { startVitest } from 'vitest/node';
import { ROWS } from './report/goals.js';
import { tableOf } from './report/table.js';

function rowsIn(list) {
  const unknown = list.split(',').find((row) => !ROWS.includes(row));
  if (unknown !== undefined) throw new InvalidArgumentError(`The rows are ${ROWS.join(', ')}.`);
  return list.split(',');
}

function count(text) {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 to 9999.');
  return Number(text);
}

const options = new Command('npm run bench --')
  .option('--only <rows>', 'the rows to run, separated by commas', rowsIn, ROWS)
  .option('--rounds <n>', 'each figure is the median of so many rounds', count, 5)
  .option('--profile <folder>', 'keep a CPU profile of each Roomspan process there', (path) => resolve(path))
  .parse()
  .opts();

const vitest = await startVitest('test', [], {
  config: false,
  watch: false,
  include: options.only.map((row) => `bench/rows/${row}.ts`),
  provide: { options },
  fileParallelism: false,
  disableConsoleIntercept: true,
  testTimeout: 0,
  hookTimeout: 60_000,
  reporters: [['default', { summary: false }]],
});
const tests = vitest.state.getTestModules().flatMap((module) => [...module.children.allTests('passed')]);
const figures = Object.assign({}, ...tests.map((test) => test.meta().figures));
process.stdout.write(`${tableOf(figures)}\n`);
