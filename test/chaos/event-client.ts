import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { pause } from '../../src/base/time.js';
import { TOKEN } from '../support/api.js';
import type { Sent } from './checker.js';
import { type Query, until } from './deployment.js';
import type { Random } from './random.js';

/** Less than the time after which it would have to ping. */
const LONGEST_STAY_MS = 8000;

const nameOf = ({ sn, type }: any) => `${sn} ${type}`;

/** A client of the event stream that connects anew with its last number, to another node if there is one: after a while, or when it must. */
export class EventClient {
  /** Each event whole, under the side whose account it is of. */
  readonly texts: Sent[] = [];
  private readonly events: { sn: number; type: string }[] = [];
  private connections = 0;
  private toldOfGaps = 0;

  constructor(
    private readonly nodes: string[],
    private readonly random: Random,
  ) {}

  async follow(): Promise<void> {
    let isOver = false;
    onTestFinished(() => {
      isOver = true;
    });
    for (let node = ''; !isOver; await setTimeout(100)) {
      node = this.random.pick(this.nodes.filter((other) => other !== node)) ?? node;
      await this.stayAt(node);
    }
  }

  /** Login events are not replayed, since READY tells how the logins are. */
  async judge(query: Query) {
    const rows = await query('SELECT sn, body FROM events WHERE is_login = 0 ORDER BY sn');
    const stored = new Set(rows.map(({ sn, body }) => nameOf({ sn, type: JSON.parse(body).type })));
    const { events, connections, toldOfGaps } = this;
    await until(() => this.lastSn >= Number(rows.at(-1)?.sn));
    const got = new Set(events.filter(({ type }) => !type.startsWith('login-')).map(nameOf));
    const faults = [
      ...events.flatMap(({ sn }, n) => (n > 0 && sn <= events[n - 1].sn ? `${sn} came after ${events[n - 1].sn}` : [])),
      ...[...stored].flatMap((name) => (got.has(name) ? [] : `${name} never came`)),
      ...[...got].flatMap((name) => (stored.has(name) ? [] : `${name} is not in the database`)),
      ...(toldOfGaps > 0 ? [`READY said ${toldOfGaps} times that events were missed`] : []),
    ];
    return { figures: { events: got.size, connections }, faults };
  }

  private get lastSn(): number {
    return this.events.at(-1)?.sn ?? 0;
  }

  private async stayAt(node: string): Promise<void> {
    const socket = new WebSocket(`${node.replace('http', 'ws')}/v1/events`);
    const closed = new AbortController();
    socket.on('error', () => {}).on('close', () => closed.abort());
    socket.on('open', () => socket.send(JSON.stringify({ op: 3, body: { token: TOKEN, sn: this.lastSn } })));
    socket.on('message', (data) => {
      const { op, body } = JSON.parse(String(data));
      if (op === 0) this.events.push({ sn: body.sn, type: body.type });
      if (op === 0) this.texts.push({ side: body.login.platform.replace('local', 'web'), text: String(data) });
      if (op === 4) this.connections++;
      if (op === 4 && body._roomspan.missed) this.toldOfGaps++;
    });
    await pause(this.random.upTo(LONGEST_STAY_MS), closed.signal);
    socket.removeAllListeners('message').terminate();
  }
}
