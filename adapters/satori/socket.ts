import { asSocketAddress, CloseCode, Frame, messageOf, Opcode, parseJson, Socket } from '../../src/kit/index.js';
import { PEER } from './api.js';
import type { Settings } from './settings.js';

const PING_EVERY_MS = 9000;
const HINTS = {
  refused: "at /v1/events; check endpoint (Koishi's ends in /satori)",
  // satori-python's server has a code of its own.
  codes: new Map([CloseCode.badToken, 3000].map((code) => [code, 'rejects the token'])),
};

interface Listener {
  /** Resolves once the signal has been dealt with. */
  signal(op: number, body: unknown): Promise<void>;
  unreadable(cause: string): void;
  closed(cause: Error): void;
}

/** One connection to the server's event stream. */
export function openEvents(
  { endpoint, token }: Settings,
  sn: number | undefined,
  until: AbortSignal,
  listener: Listener,
): Socket {
  return new Socket({
    peer: PEER,
    until,
    url: `${asSocketAddress(endpoint)}/v1/events`,
    greeting: { op: Opcode.identify, body: { token, sn, sequence: sn } },
    ping: { op: Opcode.ping, body: {} },
    pingEveryMs: PING_EVERY_MS,
    hints: HINTS,
    closed: (cause) => listener.closed(cause),
    unreadable: (error) => listener.unreadable(messageOf(error)),
    receive(frame) {
      const { op, body } = Frame.parse(parseJson(String(frame)));
      return listener.signal(op, body);
    },
  });
}
