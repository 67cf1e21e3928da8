import type { Overview } from '../protocol/console.js';
import type { RoomStatus } from '../protocol/status.js';
import { html, svg } from './dom.js';
import { badge, counted, figure, roomLabel, type Tone } from './format.js';

type Room = RoomStatus & { direction?: 'both' | 'in' | 'out' };
export interface Bridge {
  name: string;
  rooms: Room[];
}

/** The height of `.rooms li`. */
const ROW = 46;
const WIDTH = 64;
const HUB = 11;
const MOST_DRAWN = 8;
const ONE_WAY = { in: 'only read', out: 'only written', both: undefined };

export const isTroubled = (room: RoomStatus) => room.problem !== undefined || room.dead_letters > 0;

/** Those with trouble first, and otherwise as the config has them. */
export function troubledFirst<T>(items: T[], hasTrouble: (item: T) => boolean): T[] {
  return items.toSorted((a, b) => Number(hasTrouble(b)) - Number(hasTrouble(a)));
}

function stateOf({ problem, waiting, dead_letters }: RoomStatus): [Tone, string] {
  if (waiting > 0) return [problem ? 'bad' : 'busy', `${figure(waiting)} waiting`];
  if (problem) return ['bad', 'blocked'];
  return dead_letters > 0 ? ['bad', `${figure(dead_letters)} refused`] : ['good', 'live'];
}

function spokes(rooms: Room[]): SVGElement {
  const middle = (rooms.length * ROW) / 2;
  const lines = rooms.map((room, index) => {
    const [y, end] = [(index + 0.5) * ROW, WIDTH - 8];
    const arrow = { in: `M${end + 2} ${y - 5}l-8 5l8 5z`, out: `M${end - 4} ${y - 5}l8 5l-8 5z`, both: undefined };
    const tip = arrow[room.direction ?? 'both'];
    return svg(
      'g',
      { class: `${stateOf(room)[0]}${room.problem ? ' broken' : ''}` },
      svg('path', { class: 'spoke', d: `M${HUB} ${middle}C${WIDTH / 2} ${middle} ${WIDTH / 2 - 8} ${y} ${end} ${y}` }),
      tip ? svg('path', { d: tip }) : svg('circle', { cx: end, cy: y, r: 4 }),
    );
  });
  const hub = svg('circle', { class: 'hub', cx: HUB, cy: middle, r: 8 });
  return svg('svg', { width: WIDTH, height: middle * 2, 'aria-hidden': 'true' }, ...lines, hub);
}

function roomList(overview: Overview, rooms: Room[]): HTMLElement {
  const rows = rooms.map((room) => {
    const id = `${room.account}/${room.channel_id}`;
    const where = [room.account, ONE_WAY[room.direction ?? 'both']].filter(Boolean).join(' · ');
    const name = html('span', {}, overview.titles[id] ?? room.channel_id);
    return html('li', {}, html('div', { title: id }, name, html('small', {}, where)), badge(...stateOf(room)));
  });
  return html('ul', { class: 'rooms' }, ...rows);
}

function problemsOf(overview: Overview, room: Room): HTMLElement {
  const { account, channel_id, problem, dead_letters } = room;
  return html(
    'p',
    { class: 'problem' },
    html('b', {}, roomLabel(overview, account, channel_id)),
    ': ',
    problem,
    problem && dead_letters > 0 && '; ',
    dead_letters > 0 && html('a', { href: '#/dead-letters' }, counted(dead_letters, 'dead letter')),
  );
}

export function bridgeCard(overview: Overview, { name, rooms: all }: Bridge): HTMLElement {
  const rooms = all.length > MOST_DRAWN ? troubledFirst(all, isTroubled) : all;
  const [drawn, rest] = [rooms.slice(0, MOST_DRAWN), rooms.slice(MOST_DRAWN)];
  const problems = (some: Room[]) => some.filter(isTroubled).map((room) => problemsOf(overview, room));
  const isBridge = all.some(({ direction }) => direction);
  return html(
    'section',
    { class: 'card bridge', 'data-key': name, 'aria-label': name },
    html('h3', {}, name),
    html('div', { class: 'drawing' }, isBridge && spokes(drawn), roomList(overview, drawn)),
    ...problems(drawn),
    rest.length > 0 &&
      html(
        'details',
        {},
        html('summary', {}, counted(rest.length, 'more room')),
        roomList(overview, rest),
        ...problems(rest),
      ),
  );
}
