import { z } from 'zod';
import { parseJson } from '../../src/kit/index.js';

// Socket.IO 2 over Engine.IO 3, as far as Dino uses it. Today's socket.io-client no longer speaks it.

const NAMESPACE = '/ws';
export const ENTER = `40${NAMESPACE}`;
export const PING = '2';

export type Packet =
  | { kind: 'open'; pingEveryMs: number }
  | { kind: 'entered' | 'dismissed' }
  | { kind: 'event'; name: string; payload: unknown }
  | { kind: 'ack'; id: string; values: unknown[] };

const Handshake = z.object({ pingInterval: z.number().min(1).max(3_600_000) });
const Event = z.tuple([z.string()], z.unknown());
const MESSAGE = /^4(\d)(\/[^,]*)?,?(\d*)(.*)$/s;

export const writeRequest = (id: string, name: string, payload: object) =>
  `42${NAMESPACE},${id}${JSON.stringify([name, payload])}`;

/** Undefined for pongs, other namespaces and the like. Throws on what is malformed. */
export function readPacket(frame: string): Packet | undefined {
  if (frame === '1') return { kind: 'dismissed' };
  if (frame.startsWith('0'))
    return { kind: 'open', pingEveryMs: Handshake.parse(parseJson(frame.slice(1))).pingInterval };
  const [, type, namespace, id = '', json = ''] = MESSAGE.exec(frame) ?? [];
  if (namespace !== NAMESPACE) return undefined;
  if (type === '0') return { kind: 'entered' };
  if (type === '1' || type === '4') return { kind: 'dismissed' };
  if (type === '3') return { kind: 'ack', id, values: z.array(z.unknown()).parse(parseJson(json)) };
  if (type !== '2') return undefined;
  const [name, payload] = Event.parse(parseJson(json));
  return { kind: 'event', name, payload };
}
