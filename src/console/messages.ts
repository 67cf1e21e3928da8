import type { Copy, Overview, Page, Trace } from '../protocol/console.js';
import { byId, draw, html } from './dom.js';
import { badge, duration, empty, moment, pageLink, roomLabel } from './format.js';
import { headingOf, TONES, textOf } from './trace.js';

/** A copy is as well as the worst of its deliveries. */
function summary(overview: Overview, { account, channel, legs }: Copy): HTMLElement | undefined {
  const leg = legs.find(({ state }) => state === 'refused') ?? legs.find(({ state }) => state === 'waiting') ?? legs[0];
  if (!leg) return undefined;
  const { state, queuedAt, endedAt } = leg;
  const outcome = state === 'delivered' && queuedAt && endedAt ? duration(endedAt - queuedAt) : state;
  return badge(TONES[state], `${roomLabel(overview, account, channel)} · ${outcome}`);
}

function row(overview: Overview, trace: Trace): HTMLElement {
  return html(
    'li',
    { 'data-key': trace.id },
    html(
      'a',
      { class: 'entry', href: `#/messages/${trace.id}` },
      html('div', { class: 'line' }, headingOf(overview, trace), html('small', {}, moment(trace.acceptedAt))),
      textOf(trace),
      html('div', { class: 'badges' }, ...trace.copies.map((copy) => summary(overview, copy))),
    ),
  );
}

export function drawMessages(overview: Overview, { data, next }: Page<Trace>, query: string): void {
  const nothing = query ? 'No message matches.' : 'No message has crossed yet.';
  const none = next ? 'There is none among the messages read so far.' : nothing;
  draw(
    byId('message-list'),
    data.length > 0 ? html('ol', { class: 'card list' }, ...data.map((trace) => row(overview, trace))) : empty(none),
    next && pageLink('messages', { q: query, next }, 'Older messages'),
  );
}
