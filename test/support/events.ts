import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { TOKEN } from './api.js';
import { eventually } from './basics.js';

/** What each kind of event must hold, by the protocol and by the habits of its clients. */
const NEEDED: [RegExp, string[]][] = [
  [/./, ['sn', 'id', 'timestamp', 'login.platform', 'login.user.id', 'login.adapter', 'login.sn']],
  [/^message-/, ['channel.type', 'message.id', 'message.content', 'user.id', 'member']],
  [/^channel-/, ['guild.id', 'channel.type']],
  [/^guild-/, ['guild.id']],
  [/^guild-member-/, ['member', 'user.id']],
  [/^guild-role-/, ['role.id']],
  [/^guild-emoji-/, ['emoji.id']],
  [/^reaction-/, ['emoji.id', 'message.id', 'channel.id', 'user.id']],
  [/^friend-request/, ['user.id']],
  [/^login-/, ['login.status', 'login.features']],
  [/^interaction\/button/, ['button.id']],
  [/^interaction\/command/, ['argv.name']],
  [/^internal/, ['_type', '_data']],
];

function faultsOf(event: any): string[] {
  const needed = NEEDED.flatMap(([types, paths]) => (types.test(event.type) ? paths : []));
  const missing = needed.filter((path) => path.split('.').reduce((value, key) => value?.[key], event) === undefined);
  const hasNull = JSON.stringify({ ...event, _data: undefined, referrer: undefined }).includes('":null');
  return [...missing.map((path) => `${event.type} lacks ${path}`), ...(hasNull ? [`${event.type} holds a null`] : [])];
}

/** A connection to the event stream that has said nothing yet. */
export async function openSocket(url: string, headers = {}) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/v1/events`, { headers });
  const frames: any[] = [];
  socket.on('message', (data) => frames.push(JSON.parse(String(data))));
  const closed = new Promise<[number, string]>((resolve) =>
    socket.on('close', (code, reason) => resolve([code, String(reason)])),
  );
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.on('error', () => {});
  return { socket, frames, closed, send: (op: number, body?: object) => socket.send(JSON.stringify({ op, body })) };
}

/** A Satori client's view of the stream. The test fails if an event lacks what clients need. */
export async function listen(url: string, identify: object = {}) {
  const connection = await openSocket(url);
  const events: any[] = [];
  connection.socket.on(
    'message',
    () => connection.frames.at(-1).op === 0 && events.push(connection.frames.at(-1).body),
  );
  connection.send(3, { token: TOKEN, ...identify });
  const pings = setInterval(() => connection.send(1), 5000);
  onTestFinished(() => {
    clearInterval(pings);
    const faults = events.flatMap(faultsOf);
    if (faults.length > 0) throw new Error(faults.join('\n'));
  });
  const taken = new Set();
  return {
    ...connection,
    events,
    ready: (await eventually(() => connection.frames[0])).body,
    /** The first such event that has not been given before. */
    async next(type: string, matches: (event: any) => boolean = () => true) {
      const event = await eventually(() =>
        events.find((other) => other.type === type && !taken.has(other) && matches(other)),
      );
      taken.add(event);
      return event;
    },
    contents: () => events.filter(({ type }) => type === 'message-created').map(({ message }) => message.content),
  };
}
