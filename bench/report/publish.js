import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { chartOf } from './chart.js';
import { GOALS } from './goals.js';
import { judge, markdownTable, tableOf } from './table.js';

const [RESULTS, PAGE, CHART] = [
  'bench/results.json',
  'docs/internals/performance.md',
  'docs/internals/performance.svg',
];
const WRITTEN = /(<!-- Written by npm run bench -->).*(<!-- End -->)/s;

function conditionsOf({ row, baseline }, { base }, { rounds, soak, matterbridge }) {
  const processor = `${availableParallelism()} cores of an ${cpus()[0].model.trim()}`;
  const machine = `${processor}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`;
  const usesPeer = baseline === 'matterbridge' && base !== undefined;
  const peer = usesPeer && /\d\S+/.exec(execFileSync(matterbridge, ['-version'], { encoding: 'utf8' }))?.[0];
  return {
    machine: peer ? `${machine}, matterbridge ${peer}` : machine,
    length: row === 'soak' ? `${soak} min` : `${rounds} ${rounds === 1 ? 'round' : 'rounds'}`,
    date: new Date().toISOString().slice(0, 10),
  };
}

/** Rows may come from different runs, so each says where it was measured. */
function conditionsTable(figures) {
  const groups = new Map();
  for (const { goal, machine, length, date } of judge(figures)) {
    const key = JSON.stringify([machine, length, date]);
    groups.set(key, (groups.get(key) ?? new Set()).add(`\`${goal.row}\``));
  }
  const lines = [...groups].map(([key, rows]) => [[...rows].join(', '), ...JSON.parse(key)]);
  return markdownTable(['Rows', 'Measured on', 'Length', 'Date'], lines);
}

/** Puts these figures beside the earlier ones of other rows. Gives the files that it wrote. */
export function publish(fresh, options) {
  const figures = existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {};
  for (const [id, figure] of Object.entries(fresh)) {
    figures[id] = { ...figure, ...conditionsOf(GOALS[id], figure, options) };
  }
  writeFileSync(RESULTS, `${JSON.stringify(figures, null, 2)}\n`);
  writeFileSync(CHART, chartOf(figures));
  const page = readFileSync(PAGE, 'utf8');
  if (!WRITTEN.test(page)) throw new Error(`${PAGE} has lost the comments between which the table goes`);
  const parts = [tableOf(figures), '![The table as bars](performance.svg)', conditionsTable(figures)];
  writeFileSync(
    PAGE,
    page.replace(WRITTEN, (_, start, end) => [start, ...parts, end].join('\n\n')),
  );
  return [PAGE, CHART, RESULTS];
}
