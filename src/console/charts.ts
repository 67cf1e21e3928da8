import type { Overview, Point, Trend } from '../protocol/console.js';
import { html, svg } from './dom.js';
import { duration, figure, moment } from './format.js';

const HEIGHT = 100;

interface Chart {
  name: string;
  headline: string;
  note: string;
  /** Undefined where there is nothing to show. */
  read(point: Point): number | undefined;
  write(value: number): string;
  /** Where one outage would otherwise flatten all else. */
  isLogarithmic?: boolean;
}

function plot(
  { points, steps, stepMs }: Trend,
  { name, headline, note, read, write, isLogarithmic }: Chart,
): HTMLElement {
  const scaled = (value: number) => (isLogarithmic ? Math.log1p(value / 10) : value);
  const highest = Math.max(0, ...points.map((point) => read(point) ?? 0));
  const columns = points.flatMap((point, index) => {
    const value = read(point);
    if (value === undefined) return [];
    const height = Math.max(1.5, (HEIGHT * scaled(value)) / (scaled(highest) || 1));
    const x = steps - points.length + index;
    const title = svg('title', {}, `${moment(point.at)}: ${write(value)}`);
    return svg('rect', { x: x + 0.1, y: HEIGHT - height, width: 0.8, height }, title);
  });
  const peak = `peak ${write(highest)}${isLogarithmic ? ', log scale' : ''}`;
  const frame = { viewBox: `0 0 ${steps} ${HEIGHT}`, preserveAspectRatio: 'none' };
  return html(
    'section',
    { class: `card chart ${name.toLowerCase()}`, 'aria-label': name },
    html('h2', {}, name),
    html('p', {}, html('strong', {}, headline), ' ', html('span', { class: 'faint' }, note)),
    svg('svg', { ...frame, role: 'img', 'aria-label': `${name} over time, ${peak}` }, ...columns),
    html(
      'p',
      { class: 'axis' },
      ...[`${duration(steps * stepMs)} ago`, peak, 'now'].map((text) => html('span', {}, text)),
    ),
  );
}

export function charts({ trend, status, now }: Overview): HTMLElement[] {
  const { points, stepMs } = trend;
  const delivered = points.reduce((sum, point) => sum + point.delivered, 0);
  const totalDelayMs = points.reduce((sum, point) => sum + point.delivered * (point.meanDelayMs ?? 0), 0);
  const { waiting, oldest_waiting_at: oldest } = status;
  const all: Chart[] = [
    {
      name: 'Backlog',
      headline: figure(waiting),
      note: oldest === undefined ? 'waiting' : `waiting, the oldest for ${duration(now - oldest)}`,
      read: (point) => point.backlog,
      write: figure,
    },
    {
      name: 'Rate',
      headline: figure(delivered),
      note: 'delivered',
      read: (point) => (point.delivered * 60_000) / stepMs,
      write: (value) => `${figure(value)} a minute`,
    },
    {
      name: 'Delay',
      headline: delivered > 0 ? duration(totalDelayMs / delivered) : '–',
      note: delivered > 0 ? 'on average' : 'nothing delivered',
      read: (point) => point.longestDelayMs,
      write: duration,
      isLogarithmic: true,
    },
  ];
  return all.map((chart) => plot(trend, chart));
}
