import type { Overview } from '../protocol/console.js';
import { html } from './dom.js';

export type Tone = 'good' | 'busy' | 'bad' | 'idle';

export const figure = (value: number) => value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 1 : 0 });

export const counted = (count: number, noun: string) => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`;
  if (ms < 120_000) return `${figure(ms / 1000)} s`;
  if (ms < 7_200_000) return `${figure(ms / 60_000)} min`;
  return ms < 172_800_000 ? `${figure(ms / 3_600_000)} h` : `${figure(ms / 86_400_000)} days`;
}

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });
const CALENDAR = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

/** With the date, unless it is today. */
export function moment(at: number): string {
  return (new Date(at).toDateString() === new Date().toDateString() ? CLOCK : CALENDAR).format(at);
}

export function roomLabel({ titles }: Overview, account: string, channel: string): string {
  return `${account}/${titles[`${account}/${channel}`] ?? channel}`;
}

/** A state is always told in words, and not by its colour alone. */
export const badge = (tone: Tone, text: string) => html('span', { class: `badge ${tone}` }, text);

export const empty = (text: string) => html('p', { class: 'empty' }, text);

export function pageLink(view: string, query: Record<string, string>, text: string): HTMLElement {
  return html('p', { class: 'more' }, html('a', { href: `#/${view}?${new URLSearchParams(query)}` }, text));
}
