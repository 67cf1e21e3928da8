import type { Copy, Leg, Overview, Trace } from '../protocol/console.js';
import { byId, draw, html, svg } from './dom.js';
import { badge, counted, duration, empty, moment, roomLabel, type Tone } from './format.js';

export const TONES: Record<Leg['state'], Tone> = {
  delivered: 'good',
  waiting: 'busy',
  refused: 'bad',
  dropped: 'idle',
  skipped: 'idle',
};

const ACTIONS: Record<string, string> = {
  create: 'Message',
  update: 'Edit',
  delete: 'Deletion',
  react: 'Reaction',
  pin: 'Pin',
  expired: 'Line about messages that were too old',
  notify: 'Event',
};

export const actionName = (action: string) => ACTIONS[action] ?? action;

export function headingOf(overview: Overview, { original }: Trace): HTMLElement {
  if (!original) return html('span', { class: 'faint' }, 'From a room that this token does not reach');
  const room = html('span', { class: 'faint' }, ` in ${roomLabel(overview, original.account, original.channel)}`);
  return html('span', {}, html('b', {}, html('bdi', {}, original.author)), room);
}

export function textOf({ original }: Trace): HTMLElement | undefined {
  if (!original) return undefined;
  if (original.deleted || !original.text)
    return html('p', { class: 'faint' }, original.deleted ? 'Deleted' : 'No text');
  return html('p', { class: 'text', dir: 'auto' }, original.text);
}

/** Until its first call to the platform, and from then on. */
function phasesOf({ queuedAt, startedAt, endedAt }: Leg, now: number): [number, number] {
  if (queuedAt === undefined) return [0, 0];
  const end = endedAt ?? now;
  return [Math.max(0, (startedAt ?? end) - queuedAt), Math.max(0, end - (startedAt ?? end))];
}

function legRow(leg: Leg, now: number, longestMs: number): HTMLElement {
  const { action, state, queuedAt, startedAt, failures, cause, obstacle } = leg;
  const [queuedMs, sendingMs] = phasesOf(leg, now);
  const [queued, sending] = [(100 * queuedMs) / longestMs, (100 * sendingMs) / longestMs];
  const times = `${duration(queuedMs)} in the queue${startedAt === undefined ? '' : `, ${duration(sendingMs)} sending`}`;
  const failure = failures > 0 ? `${counted(failures, 'failed attempt')}${cause ? `: ${cause}` : ''}` : cause;
  return html(
    'li',
    { class: 'leg' },
    html('div', {}, html('b', {}, actionName(action)), queuedAt !== undefined && html('small', {}, moment(queuedAt))),
    html(
      'div',
      { class: 'timing' },
      svg(
        'svg',
        { class: TONES[state], viewBox: '0 0 100 1', preserveAspectRatio: 'none', 'aria-hidden': 'true' },
        svg('rect', { class: 'queued', width: queued, height: 1 }),
        svg('rect', { x: queued, width: sending, height: 1 }),
      ),
      html('small', {}, queuedAt === undefined ? 'No timings were kept' : times),
    ),
    badge(TONES[state], state),
    failure && html('p', { class: state === 'delivered' ? 'problem past' : 'problem' }, failure),
    obstacle !== cause && obstacle && html('p', { class: 'problem' }, obstacle),
  );
}

export function drawTrace(overview: Overview, trace: Trace): void {
  const { now } = overview;
  const lengths = trace.copies.flatMap(({ legs }) => legs.map((leg) => phasesOf(leg, now)));
  const longestMs = lengths.reduce((most, [queued, sending]) => Math.max(most, queued + sending), 1);
  const card = ({ account, channel, messageIds, legs }: Copy) => {
    const label = roomLabel(overview, account, channel);
    return html(
      'section',
      { class: 'card copy', 'data-key': `${account}/${channel}`, 'aria-label': label },
      html('div', { class: 'line' }, html('h2', {}, label), html('small', {}, messageIds.join(', '))),
      html('ol', {}, ...legs.map((leg) => legRow(leg, now, longestMs))),
    );
  };
  const id = trace.original?.messageId;
  const accepted = html('small', {}, `Accepted ${moment(trace.acceptedAt)}${id ? ` · ${id}` : ''}`);
  draw(
    byId('trace-body'),
    html('div', { class: 'card' }, html('div', { class: 'line' }, headingOf(overview, trace), accepted), textOf(trace)),
    trace.copies.length > 0 ? html('div', { class: 'copies' }, ...trace.copies.map(card)) : empty('It has no copies.'),
  );
}
