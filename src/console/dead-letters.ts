import type { LetterPage, Overview } from '../protocol/console.js';
import type { DeadLetter } from '../protocol/dead-letters.js';
import { call } from './api.js';
import { byId, draw, html } from './dom.js';
import { counted, empty, moment, pageLink, roomLabel } from './format.js';
import { actionName } from './trace.js';

/** Without an id, they act on all. */
function buttons(id?: string): HTMLElement[] {
  return ['Retry', 'Drop'].map((verb) =>
    html('button', { type: 'button', 'data-act': verb.toLowerCase(), 'data-id': id }, id ? verb : `${verb} all`),
  );
}

function row(overview: Overview, { id, account, channel_id, action, content, cause, failed_at }: DeadLetter) {
  const what = html('b', {}, `${actionName(action)} to ${roomLabel(overview, account, channel_id)}`);
  return html(
    'li',
    { class: 'entry', 'data-key': id },
    html('div', { class: 'line' }, what, html('small', {}, moment(failed_at))),
    content && html('p', { class: 'text', dir: 'auto' }, content),
    html('p', { class: 'problem' }, cause),
    html(
      'div',
      { class: 'actions' },
      ...(overview.readOnly ? [] : buttons(id)),
      !['notify', 'expired'].includes(action) && html('a', { href: `#/messages/${id}` }, 'Trace'),
    ),
  );
}

export function drawLetters(overview: Overview, { data, next }: LetterPage): void {
  const total = overview.status.dead_letters;
  if (total === 0) {
    draw(byId('letter-list'), empty('There are no dead letters.'));
    return;
  }
  const advice = overview.readOnly ? 'This token can only read.' : 'Mend the cause, then retry.';
  draw(
    byId('letter-list'),
    html(
      'div',
      { class: 'bar' },
      html('p', { class: 'faint' }, `${counted(total, 'dead letter')}. ${advice}`),
      ...(overview.readOnly ? [] : buttons()),
    ),
    data.length > 0
      ? html('ol', { class: 'card list' }, ...data.map((letter) => row(overview, letter)))
      : pageLink('dead-letters', {}, 'Back to the first'),
    next && pageLink('dead-letters', { next }, 'Later ones'),
  );
}

/** Carries out the click, if it was on one of the buttons. */
export async function actOn(target: EventTarget | null): Promise<void> {
  if (!(target instanceof HTMLButtonElement)) return;
  const { act, id } = target.dataset;
  if (act === 'drop' && !confirm(`Drop ${id ? 'this dead letter' : 'all dead letters'} for good?`)) return;
  const notice = await call<{ count: number }>(`dead_letter.${act}`, id ? { ids: [id] } : { all: true }).then(
    ({ count }) => `${count} ${act === 'drop' ? 'dropped' : 'queued again'}`,
    (error: Error) => `That failed: ${error.message}`,
  );
  draw(byId('notice'), notice);
  // The button is about to go.
  byId('letters-heading').focus({ preventScroll: true });
}
