// Bridges of two local rooms, and the load on them.
import { expect } from 'vitest';
import { CONNECTIONS, flood, requestFor } from './http.js';
import { interleave, range } from './rounds.js';
import type { Roomspan, Server } from './servers.js';

export const LOGIN = { 'satori-platform': 'local', 'satori-user-id': 'web' };
export const TEXT = 'The quick brown fox jumps over the lazy dog, and then does it again.';

const [WARM_UP_MS, ROUND_MS] = [3000, 2500];

/** Each joins `from-N` and `to-N`. */
export function localBridges(count: number) {
  const pairs = range(count).map((index) => [`from-${index}`, `to-${index}`]);
  return {
    accounts: { web: { adapter: 'local', rooms: pairs.flat() } },
    bridges: Object.fromEntries(
      pairs.map((pair, index) => [`b${index}`, { rooms: pair.map((room) => `web/${room}`) }]),
    ),
  };
}

/** One call, as the local login. Gives the answer's JSON. */
export async function call({ port }: Server, method: string, params: object | FormData) {
  const isForm = params instanceof FormData;
  const headers = { ...LOGIN, ...(!isForm && { 'content-type': 'application/json' }) };
  const body = isForm ? params : JSON.stringify(params);
  const response = await fetch(`http://127.0.0.1:${port}/v1/${method}`, { method: 'POST', headers, body });
  if (!response.ok) throw new Error(`${method}: ${response.status} ${await response.text()}`);
  return response.json();
}

const copiesIn = ({ ask }: Roomspan) => ask("SELECT count(*) FROM history WHERE channel LIKE 'to-%'");

/** Posts over all bridges for a while. Roomspan's time runs until its backlog is empty, and every copy must be there. */
async function postFor(ms: number, server: Server | Roomspan, bridges: number) {
  const relay = 'drained' in server ? server : undefined;
  const requests = range(bridges).map((n) =>
    requestFor('message.create', LOGIN, { channel_id: `from-${n}`, content: TEXT }),
  );
  const places = range(CONNECTIONS).map((connection) => connection - CONNECTIONS);
  const [copies, cpuMs, began] = [relay ? copiesIn(relay) : 0, server.cpuMs(), performance.now()];
  const posted = await flood(server.port, (connection) => {
    places[connection] = (places[connection] + CONNECTIONS) % bridges;
    return performance.now() - began < ms ? requests[places[connection]] : undefined;
  });
  const ended = (await relay?.drained()) ?? performance.now();
  const readings = {
    perSecond: (posted * 1000) / (ended - began),
    cpuMicros: ((server.cpuMs() - cpuMs) * 1000) / posted,
  };
  if (relay) expect(copiesIn(relay) - copies, 'copies').toBe(posted);
  return readings;
}

/** Gives each side's rate, and its processor time for a message. */
export async function comparePosting(title: string, sides: (Server & { bridges: number })[]) {
  for (const side of sides) await postFor(WARM_UP_MS, side, side.bridges);
  return interleave(title, sides, (side) => postFor(ROUND_MS, side, side.bridges));
}
