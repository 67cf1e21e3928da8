import type { Overview } from '../protocol/console.js';
import type { Status } from '../protocol/status.js';
import { byId, draw, html } from './dom.js';
import { badge, counted, duration } from './format.js';

type ClusterNode = NonNullable<Status['nodes']>[number];

const labelOf = ({ url }: ClusterNode) => url.replace(/^https?:\/\//, '');

export function placeOf(account: string, nodes: ClusterNode[]): string {
  const owner = nodes.find(({ accounts }) => accounts.includes(account));
  return owner ? `on ${labelOf(owner)}` : 'on no node';
}

function nodeCard(node: ClusterNode, now: number): HTMLElement {
  const { url, version, started_at, is_answering, accounts, problem } = node;
  const note = [counted(accounts.length, 'account'), `up ${duration(now - started_at)}`, version].join(' · ');
  return html(
    'li',
    { class: 'card node', 'data-key': url },
    html('div', {}, html('b', {}, labelOf(node)), html('small', {}, note)),
    problem ? badge('bad', 'problem') : badge('good', is_answering ? 'this node' : 'running'),
    problem && html('p', { class: 'problem' }, problem),
  );
}

export function drawNodes({ status: { nodes }, now }: Overview): void {
  byId('cluster').hidden = !nodes;
  draw(byId('nodes'), ...(nodes ?? []).map((node) => nodeCard(node, now)));
}
