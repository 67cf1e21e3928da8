import { GOALS } from './goals.js';

/** Three digits that count. */
export const rounded = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

export const withUnit = (value, unit) => `${rounded(value)}${/^[/×]/.test(unit) ? '' : ' '}${unit}`;

/** What the table and the chart say of one goal. */
export function judge(goal, { own, base }) {
  const unit = goal.sign ?? goal.unit;
  const aim = `${goal.words} ${goal.sign ? '' : '+'}${withUnit(goal.bound, unit)}`;
  if (base === undefined) return { aim, result: 'no baseline' };
  const result = goal.compare(own, base);
  return { aim, result: `${goal.sign || result < 0 ? '' : '+'}${withUnit(result, unit)}`, isMet: goal.holds(result) };
}

export function tableOf(figures) {
  const lines = Object.entries(GOALS).flatMap(([id, goal]) => {
    if (!figures[id]) return [];
    const { own, base } = figures[id];
    const { aim, result, isMet } = judge(goal, figures[id]);
    const baseline = `${goal.baseline}: ${base === undefined ? 'not run' : withUnit(base, goal.unit)}`;
    return [
      [goal.work, withUnit(own, goal.unit), baseline, result, aim, { true: 'yes', false: '**no**' }[isMet] ?? ''],
    ];
  });
  const head = ['Work', 'Roomspan', 'Baseline', 'Result', 'Goal', 'Met'];
  const widths = head.map((_, column) => Math.max(...[head, ...lines].map((cells) => cells[column].length)));
  return [head, widths.map((width) => '-'.repeat(width)), ...lines]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}
