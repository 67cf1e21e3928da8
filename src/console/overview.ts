import type { Overview } from '../protocol/console.js';
import type { Status } from '../protocol/status.js';
import { type Bridge, bridgeCard, isTroubled, troubledFirst } from './bridges.js';
import { charts } from './charts.js';
import { byId, draw, field, html } from './dom.js';
import { badge, counted, empty, figure } from './format.js';
import { drawNodes, placeOf } from './nodes.js';

const BRIDGES_AT_ONCE = 24;

let mostShown = BRIDGES_AT_ONCE;
let latest: Overview | undefined;

const hasTrouble = ({ rooms }: Bridge) => rooms.some(isTroubled);

function verdict({ ok, accounts, bridges, dead_letters, nodes = [] }: Status): string {
  if (ok) return 'All is well';
  const offline = accounts.filter(({ online }) => !online).length;
  const stuck = bridges.filter(({ rooms }) => rooms.some(({ problem }) => problem)).length;
  const odd = nodes.filter(({ problem }) => problem).length;
  const faults = [
    odd > 0 && `${counted(odd, 'node')} with a problem`,
    offline > 0 && `${counted(offline, 'account')} offline`,
    stuck > 0 && `${counted(stuck, 'bridge')} held up`,
    dead_letters > 0 && counted(dead_letters, 'dead letter'),
  ];
  return faults.filter(Boolean).join(', ') || 'Deliveries outside the bridges are held up';
}

function accountCard(account: Status['accounts'][number], nodes: Status['nodes']): HTMLElement {
  const { name, platform, online, problem, waiting } = account;
  const note = waiting > 0 ? `${platform} · ${figure(waiting)} waiting` : platform;
  return html(
    'li',
    { class: 'card account', 'data-key': name },
    html('div', {}, html('b', {}, name), html('small', {}, note), nodes && html('small', {}, placeOf(name, nodes))),
    online ? badge('good', 'online') : badge('bad', 'offline'),
    problem && html('p', { class: 'problem' }, problem),
  );
}

function drawBridges(): void {
  const overview = latest;
  if (!overview) return;
  const { bridges, other_rooms } = overview.status;
  const all: Bridge[] = other_rooms.length > 0 ? [...bridges, { name: 'In no bridge', rooms: other_rooms }] : bridges;
  const wanted = field('filter').value.trim().toLowerCase();
  const matching = all.filter(({ name, rooms }) => {
    const ids = rooms.map(({ account, channel_id }) => `${account}/${channel_id}`);
    return [name, ...ids, ...ids.map((id) => overview.titles[id])].join('\n').toLowerCase().includes(wanted);
  });
  const shown = troubledFirst(matching, hasTrouble).slice(0, mostShown);
  const none = shown.length === 0 && empty(wanted ? 'No bridge matches.' : 'There are no bridges.');
  draw(byId('bridges'), ...shown.map((bridge) => bridgeCard(overview, bridge)), none);
  byId('more-bridges').hidden = shown.length === matching.length;
  draw(byId('more-bridges'), `Show more (${figure(shown.length)} of ${figure(matching.length)} shown)`);
}

export function drawOverview(overview: Overview): void {
  latest = overview;
  const { status } = overview;
  byId('verdict').className = status.ok ? 'good' : 'bad';
  draw(byId('verdict'), verdict(status));
  draw(byId('charts'), ...charts(overview));
  drawNodes(overview);
  const accounts = troubledFirst(status.accounts, ({ online }) => !online);
  draw(byId('accounts'), ...accounts.map((account) => accountCard(account, status.nodes)));
  drawBridges();
}

field('filter').addEventListener('input', () => {
  mostShown = BRIDGES_AT_ONCE;
  drawBridges();
});
byId('more-bridges').addEventListener('click', () => {
  mostShown *= 3;
  drawBridges();
});
