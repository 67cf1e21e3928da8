import type { LetterPage, Overview, Page, Trace } from '../protocol/console.js';
import type { QueuePage } from '../protocol/queue.js';
import { read, SignedOut, token } from './api.js';
import { actOn, drawLetters } from './dead-letters.js';
import { byId, draw, field, html } from './dom.js';
import { badge, figure } from './format.js';
import { drawMessages } from './messages.js';
import { drawOverview } from './overview.js';
import { actOnLane, drawQueue } from './queue.js';
import { drawTrace } from './trace.js';

const REFRESH_MS = 2000;
const TABS = { overview: 'Overview', messages: 'Messages', queue: 'Queue', 'dead-letters': 'Dead letters' };

/** Only the latest refresh may draw. */
let turn = 0;
let timer: number | undefined;
/** The address that the page shows, which lags behind the browser's while it loads. */
let shownAt: string | undefined;
let searched: { hash: string; page: Page<Trace> } | undefined;
let pointedAt = 0;

function route() {
  const [path = '', search] = location.hash.split('?');
  const [, name = '', id] = path.split('/');
  const tab = Object.hasOwn(TABS, name) ? name : 'overview';
  return { tab, id: tab === 'messages' ? id : undefined, query: new URLSearchParams(search) };
}

function show(view: string | undefined): void {
  for (const section of document.querySelectorAll<HTMLElement>('[data-view]')) section.hidden = section.id !== view;
}

function drawFrame({ status, hasToken, readOnly, isLimited }: Overview, tab: string): void {
  const links = Object.entries(TABS).map(([name, text]) =>
    html(
      'a',
      { class: 'tab', href: `#/${name}`, 'aria-current': name === tab && 'page' },
      text,
      name === 'queue' && status.waiting > 0 && badge('busy', figure(status.waiting)),
      name === 'dead-letters' && status.dead_letters > 0 && badge('bad', figure(status.dead_letters)),
    ),
  );
  draw(byId('tabs'), ...links);
  draw(byId('session'), readOnly && badge('idle', 'read-only'), isLimited && badge('idle', 'some accounts'));
  byId('sign-out').hidden = !hasToken;
  document.title = `${status.ok ? '' : '⚠ '}Roomspan console`;
}

/** Fetches what the address asks for, and gives the view and how to draw it. */
async function load(overview: Overview): Promise<[view: string, paint: () => void]> {
  const { tab, id, query } = route();
  if (id) {
    const trace = await read<Trace>(`messages/${encodeURIComponent(id)}`);
    return ['trace', () => drawTrace(overview, trace)];
  }
  if (tab === 'messages') {
    const { hash } = location;
    const text = query.get('q') ?? '';
    // A search reads thousands of messages, so it is not repeated unasked. Nor does a row move as it is being picked.
    const isHeld = text || byId('message-list').matches(':focus-within') || Date.now() - pointedAt < REFRESH_MS;
    const page = isHeld && searched?.hash === hash ? searched.page : await read<Page<Trace>>(`messages?${query}`);
    searched = { hash, page };
    return [tab, () => drawMessages(overview, page, text)];
  }
  if (tab === 'overview') return [tab, () => drawOverview(overview)];
  if (tab === 'queue') {
    const lanes = await read<QueuePage>(`queue?${query}`);
    return [tab, () => drawQueue(overview, lanes, query.get('room'))];
  }
  const page = overview.status.dead_letters > 0 ? await read<LetterPage>(`dead-letters?${query}`) : { data: [] };
  return [tab, () => drawLetters(overview, page)];
}

function arriveAt(view: string): void {
  const isFirst = shownAt === undefined;
  shownAt = location.hash;
  field('query').value = route().query.get('q') ?? '';
  for (const notice of ['notice', 'queue-notice']) draw(byId(notice));
  show(view);
  scrollTo(0, 0);
  const isSearching = view === 'messages' && byId('search').contains(document.activeElement);
  if (!isFirst && !isSearching) byId(view).querySelector('h1')?.focus();
}

function askForToken(): void {
  token.forget();
  shownAt = 'sign-in';
  draw(byId('tabs'));
  draw(byId('session'));
  byId('sign-out').hidden = true;
  show('sign-in');
  field('token').focus();
}

async function refresh(): Promise<void> {
  const own = ++turn;
  clearTimeout(timer);
  try {
    const overview = await read<Overview>(`overview?span=${field('span').value}`);
    if (own !== turn) return;
    drawFrame(overview, route().tab);
    const [view, paint] = await load(overview);
    if (own !== turn) return;
    paint();
    if (shownAt !== location.hash) arriveAt(view);
    draw(byId('error'));
  } catch (error) {
    if (own !== turn) return;
    draw(byId('error'), error instanceof Error && error.message);
    if (error instanceof SignedOut) return askForToken();
    if (shownAt !== location.hash) {
      shownAt = 'nowhere';
      show(undefined);
    }
  }
  if (!document.hidden) timer = setTimeout(refresh, REFRESH_MS);
}

function onSubmit(id: string, action: () => void): void {
  byId(id).addEventListener('submit', (event) => {
    event.preventDefault();
    action();
    void refresh();
  });
}

onSubmit('sign-in', () => {
  token.set(field('token').value.trim());
  field('token').value = '';
});
onSubmit('search', () => {
  searched = undefined;
  history.pushState(null, '', `#/messages?${new URLSearchParams({ q: field('query').value.trim() })}`);
});
byId('sign-out').addEventListener('click', () => {
  token.forget();
  location.reload();
});
byId('lane-list').addEventListener('click', ({ target }) => actOnLane(target).then(refresh));
byId('letter-list').addEventListener('click', ({ target }) => actOn(target).then(refresh));
byId('message-list').addEventListener('pointermove', () => {
  pointedAt = Date.now();
});
field('span').addEventListener('change', refresh);
addEventListener('hashchange', () => {
  searched = undefined;
  void refresh();
});
document.addEventListener('visibilitychange', () => !document.hidden && shownAt !== 'sign-in' && refresh());
void refresh();
