import { judge } from './table.js';

const [WIDTH, MARGIN, HEAD, ROW, BARS_AT, BAR, BAR_HEIGHT] = [860, 20, 56, 54, 360, 290, 15];
const COLORS = { own: '#2563c9', base: '#b4bac4', ink: '#1f2328', faint: '#59636e', met: '#1a7f37', missed: '#c2261f' };

const text = (x, y, color, content) => `<text x="${x.toFixed(1)}" y="${y}" fill="${color}">${content}</text>`;
const box = (x, y, width, height, color) =>
  `<rect x="${x.toFixed(1)}" y="${y}" width="${width.toFixed(1)}" height="${height}" fill="${color}"/>`;

function legend() {
  return [
    box(MARGIN, 20, 14, 14, COLORS.own),
    text(MARGIN + 20, 32, COLORS.ink, 'Roomspan'),
    box(MARGIN + 110, 20, 14, 14, COLORS.base),
    text(MARGIN + 130, 32, COLORS.ink, 'Baseline'),
    box(MARGIN + 210, 18, 2, 18, COLORS.ink),
    text(MARGIN + 220, 32, COLORS.ink, 'Goal'),
    text(BARS_AT, 32, COLORS.faint, 'Each row has its own scale. Longer is better only for rates.'),
  ];
}

function rowOf({ goal, own, base, isMet, texts }, index) {
  const top = HEAD + index * ROW;
  const limit = base === undefined ? undefined : goal.limit(base);
  const scale = BAR / (Math.max(own, base ?? 0, limit ?? 0) || 1);
  const bar = (y, value, color, label) => [
    box(BARS_AT, y, Math.max(1, value * scale), BAR_HEIGHT, color),
    text(BARS_AT + BAR + 14, y + 12, COLORS.ink, label),
  ];
  const verdict = isMet === undefined ? 'no baseline' : `${texts.result}, ${isMet ? 'met' : 'missed'}`;
  const color = isMet === undefined ? COLORS.faint : COLORS[isMet ? 'met' : 'missed'];
  return [
    box(MARGIN, top - 9, WIDTH - 2 * MARGIN, 1, '#e3e6ea'),
    text(MARGIN, top + 14, COLORS.ink, goal.work.replaceAll('`', '')),
    text(MARGIN, top + 32, color, `${verdict} <tspan fill="${COLORS.faint}">(goal: ${texts.aim})</tspan>`),
    ...bar(top + 2, own, COLORS.own, texts.own),
    ...(base === undefined ? [] : bar(top + 20, base, COLORS.base, `${texts.base}, ${goal.baseline}`)),
    ...(limit === undefined ? [] : [box(BARS_AT + limit * scale - 1, top - 2, 2, 41, COLORS.ink)]),
  ];
}

/** It has its own background, so that it reads on a dark page too. */
export function chartOf(figures) {
  const rows = judge(figures);
  const height = HEAD + rows.length * ROW;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="system-ui, sans-serif" font-size="13">`,
    '<title>Roomspan beside its baselines</title>',
    box(0, 0, WIDTH, height, '#ffffff'),
    ...legend(),
    ...rows.flatMap(rowOf),
    '</svg>\n',
  ].join('\n');
}
