import { GOALS } from './goals.js';

/** Three digits that count. */
export const rounded = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

const withUnit = (value, unit) => `${rounded(value)}${/^[a-zµ]/i.test(unit) ? ' ' : ''}${unit}`;

/** The figures in the goals' order, with what the table and the chart say of each. */
export function judge(figures) {
  return Object.entries(GOALS).flatMap(([id, goal]) => {
    if (!figures[id]) return [];
    const { own, base } = figures[id];
    const comparison = (value) =>
      goal.isRatio ? `${rounded(value)}×` : `${value < 0 ? '' : '+'}${withUnit(value, goal.unit)}`;
    const result = base === undefined ? undefined : goal.compare(own, base);
    return {
      ...figures[id],
      goal,
      isMet: result === undefined ? undefined : goal.holds(result),
      texts: {
        own: withUnit(own, goal.unit),
        base: base === undefined ? 'not run' : withUnit(base, goal.unit),
        result: result === undefined ? '' : comparison(result),
        aim: `${goal.words} ${comparison(goal.bound)}`,
      },
    };
  });
}

export function markdownTable(head, lines) {
  const widths = head.map((_, column) => Math.max(...[head, ...lines].map((cells) => cells[column].length)));
  return [head, widths.map((width) => '-'.repeat(width)), ...lines]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}

export function tableOf(figures) {
  const lines = judge(figures).map(({ goal, texts, isMet }) => {
    const verdict = isMet === undefined ? '' : isMet ? 'yes' : '**no**';
    return [goal.work, texts.own, `${goal.baseline}: ${texts.base}`, texts.result, texts.aim, verdict];
  });
  return markdownTable(['Work', 'Roomspan', 'Baseline', 'Result', 'Goal', 'Met'], lines);
}
