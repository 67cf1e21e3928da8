import type { Overview } from '../protocol/console.js';
import type { Lane, QueueChange, QueuePage, WaitingDelivery } from '../protocol/queue.js';
import { call } from './api.js';
import { byId, draw, html } from './dom.js';
import { badge, counted, duration, empty, figure, moment, pageLink, roomLabel } from './format.js';
import { actionName } from './trace.js';

const roomOf = ({ account, channel_id }: Lane) => `${account}/${channel_id}`;

function laneRow(overview: Overview, lane: Lane, isOpen: boolean): HTMLElement {
  const { account, channel_id, aliases, waiting, oldest_waiting_at, first_id, problem } = lane;
  const room = roomOf(lane);
  const button = (act: string, text: string, id?: string) =>
    !overview.readOnly && html('button', { type: 'button', 'data-act': act, 'data-room': room, 'data-id': id }, text);
  const age = `The oldest has waited ${duration(overview.now - oldest_waiting_at)}`;
  return html(
    'li',
    { class: 'entry lane', 'data-key': room },
    html(
      'div',
      { class: 'line' },
      html('b', { title: room }, html('bdi', {}, roomLabel(overview, account, channel_id))),
      badge(problem ? 'bad' : 'busy', `${figure(waiting)} waiting`),
    ),
    html('small', {}, ...aliases.flatMap((alias) => [html('bdi', {}, alias), ' · ']), age),
    problem && html('p', { class: 'problem' }, problem),
    html(
      'div',
      { class: 'actions' },
      // The id keeps a click from skipping a delivery that has become the first since the page was drawn.
      button('skip', 'Skip the first', first_id),
      button('purge', 'Purge'),
      isOpen
        ? html('a', { href: '#/queue' }, 'All rooms')
        : html('a', { href: `#/queue?${new URLSearchParams({ room })}` }, 'Deliveries'),
    ),
  );
}

function deliveryRow(delivery: WaitingDelivery): HTMLElement {
  const { id, action, queued_at, is_started, failures, cause, author, content } = delivery;
  const by = content === undefined ? ' on a message by ' : ' by ';
  const isTraced = author !== undefined;
  return html(
    'li',
    { class: 'entry', 'data-key': id },
    html(
      'div',
      { class: 'line' },
      html('span', {}, html('b', {}, actionName(action)), author && by, author && html('bdi', {}, author)),
      html(
        'small',
        {},
        moment(queued_at),
        isTraced && ' · ',
        isTraced && html('a', { href: `#/messages/${id}` }, 'Trace'),
      ),
    ),
    content && html('p', { class: 'text', dir: 'auto' }, content),
    is_started && html('p', { class: 'problem past' }, 'Some or all of it may have been sent.'),
    failures > 0 && html('p', { class: 'problem' }, counted(failures, 'failed attempt'), cause && `: ${cause}`),
  );
}

/** Without `room` all lanes, and with it that room's lane and a page of its deliveries. */
export function drawQueue(overview: Overview, { data, deliveries = [], next }: QueuePage, room: string | null): void {
  if (data.length === 0) {
    const text = room === null ? 'Nothing waits.' : 'Nothing waits for this room.';
    draw(byId('lane-list'), empty(text), room !== null && pageLink('queue', {}, 'All rooms'));
    return;
  }
  const advice = overview.readOnly
    ? 'This token can only read.'
    : 'Skipping makes a dead letter, which can be retried. Purging drops all but deletions.';
  const lanes = data.toSorted((a, b) => Number(!a.problem) - Number(!b.problem));
  draw(
    byId('lane-list'),
    html('div', { class: 'bar' }, html('p', { class: 'faint' }, advice)),
    html('ul', { class: 'card list' }, ...lanes.map((lane) => laneRow(overview, lane, room !== null))),
    deliveries.length > 0 && html('ol', { class: 'card list deliveries' }, ...deliveries.map(deliveryRow)),
    room !== null && deliveries.length === 0 && pageLink('queue', { room }, 'Back to the first'),
    room !== null && next && pageLink('queue', { room, next }, 'Later ones'),
  );
}

function summaryOf({ count, dead_letters: { length: buried }, kept }: QueueChange): string {
  const notes = [
    (count > buried || buried === 0) && `${figure(count - buried)} dropped`,
    buried > 0 && `${counted(buried, 'dead letter')} made`,
    kept > 0 && `${counted(kept, 'deletion')} kept`,
  ];
  return notes.filter(Boolean).join(', ');
}

/** Carries out the click, if it was on one of the buttons. */
export async function actOnLane(target: EventTarget | null): Promise<void> {
  if (!(target instanceof HTMLButtonElement)) return;
  const { act, room, id } = target.dataset;
  if (act === 'purge' && !confirm(`Drop all that waits for ${room} for good? Deletions are kept.`)) return;
  const choice = act === 'purge' ? { room, all: true } : { room, first: true, id };
  const notice = await call<QueueChange>('queue.drop', choice).then(
    summaryOf,
    (error: Error) => `That failed: ${error.message}`,
  );
  draw(byId('queue-notice'), notice);
  // The button may be about to go.
  byId('queue-heading').focus({ preventScroll: true });
}
