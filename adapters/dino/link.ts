import { z } from 'zod';
import {
  Answers,
  asSocketAddress,
  type Context,
  fitForLog,
  OutcomeUnknown,
  type PlatformFailure,
  Refused,
  readAnswer,
  Socket,
  Unavailable,
  warnOfFrame,
} from '../../src/kit/index.js';
import { ENTER, type Packet, PING, readPacket, writeRequest } from './packets.js';
import type { Settings } from './settings.js';

export const PEER = 'Dino';

/** Dino no longer counts the account as one of the room's. */
export class NotInRoom extends Unavailable {}

/** An Activity Streams object. */
interface Request {
  verb: string;
  actor?: object;
  target?: { id: string; objectType?: string; displayName?: string };
  object?: object;
}

const Fields = z.record(z.string(), z.unknown());
const NO_SESSION = [708, 804];

function failureOf(code: number, detail: string): PlatformFailure {
  const message = `${PEER} answered ${code}${detail && `: ${detail}`}`;
  if (code === 702) return new NotInRoom(message);
  if (code === 703) return new Refused('forbidden', `${PEER} has banned or muted this user; lift that there`);
  if (code === 714) return new Refused('too_large', `${PEER} finds the message too long; lower max_length`);
  if (code === 707) return new Unavailable('the room is full');
  if (NO_SESSION.includes(code)) return new Unavailable(message);
  // An exception, at any point of the work.
  if (code === 250 || code === 500) return new OutcomeUnknown(message);
  return new Refused(code === 705 ? 'forbidden' : code >= 800 ? 'not_found' : 'bad_request', message);
}

/** Requests and events on Dino's socket. */
export class Link {
  private socket: Socket | undefined;
  private readonly acks = new Answers<Packet & { kind: 'ack' }>(PEER);
  private requests = 0;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {}

  get ended(): AbortSignal | undefined {
    return this.socket?.ended;
  }

  /** Resolves when the server has let it into the namespace. */
  open(until: AbortSignal, receive: (name: string, payload: unknown) => void): Promise<void> {
    const { settings, context } = this;
    return new Promise((resolve, reject) => {
      const socket = new Socket({
        peer: PEER,
        until,
        url: `${asSocketAddress(settings.url)}/socket.io/?EIO=3&transport=websocket`,
        ping: PING,
        hints: { refused: "for its socket; url has to be the socket server's address, without /ws" },
        closed: context.lost,
        unreadable: warnOfFrame(context.log),
        receive: (frame) => {
          const packet = readPacket(String(frame));
          if (packet?.kind === 'open') {
            socket.pingEvery(packet.pingEveryMs);
            socket.send(ENTER);
          }
          if (packet?.kind === 'entered') resolve();
          if (packet?.kind === 'dismissed') socket.end(new Unavailable(`${PEER} has ended the session`));
          if (packet?.kind === 'ack') this.acks.settle(packet);
          if (packet?.kind === 'event') receive(packet.name, packet.payload);
        },
      });
      socket.ended.addEventListener('abort', () => reject(socket.ended.reason));
      this.socket = socket;
    });
  }

  async ask<T>(name: string, request: Request, schema: z.ZodType<T>): Promise<T> {
    const { socket, settings } = this;
    const id = String(++this.requests);
    const send = () => socket?.send(writeRequest(id, name, request));
    const { values } = await this.acks.ask(send, (ack) => ack.id === id, socket?.ended);
    // The lookup of a name fails outside of what answers.
    if (values.length === 0) throw new Refused('not_found', 'no room, or more than one, has this name; use its id');
    const [codeKey = '', dataKey = '', errorKey = ''] = settings.response_format.split(',');
    const fields = Fields.safeParse(values[0]).data ?? { [codeKey]: values[0], [errorKey]: values[1] };
    const [code, error] = [fields[codeKey], fields[errorKey]];
    if (typeof code !== 'number') throw new OutcomeUnknown(`${PEER}'s answer has no ${codeKey}; check response_format`);
    if (code === 200) return readAnswer(PEER, schema, fields[dataKey]);
    // The exception for an unknown room has its id as all of its text.
    if (code === 250 && error === request.target?.id) throw new Refused('not_found', 'there is no such room');
    const detail = typeof error === 'string' ? fitForLog(error, [settings.token]) : '';
    const failure = failureOf(code, detail);
    if (NO_SESSION.includes(code)) socket?.end(failure);
    throw failure;
  }
}
