import {
  Answers,
  type Context,
  failureOfStatus,
  fitForLog,
  isRefusal,
  OutcomeUnknown,
  type PlatformFailure,
  type Protobuf,
  RateLimited,
  Refused,
  Socket,
  Unavailable,
  warnOfFrame,
} from '../../src/kit/index.js';
import { ClientFrame, type Request, type Result, ServerFrame, type Update } from './frames.js';
import type { OsmiumUser } from './objects.js';
import type { Settings } from './settings.js';

export const PEER = 'Osmium';
/** No error names a wait. */
const LIMIT_WAIT_MS = 3000;
/** Osmium publishes no error codes. One that looks like an HTTP status is read as such, and any other by its words. */
const STATUS_OF_WORDS: [RegExp, number][] = [
  [/rate.?limit|slow.?mode|flood|too.?(fast|many.?requests)/i, 429],
  [/unauthori[sz]ed|unauthenticated/i, 401],
  [/permission|forbidden/i, 403],
  [/not.?found/i, 404],
  [/unavailable/i, 503],
  [/internal/i, 500],
];

function statusOf({ error_code: code, error_message: words }: NonNullable<Result['error']>): number {
  if (code > 400 && code < 600) return code;
  return STATUS_OF_WORDS.find(([pattern]) => pattern.test(words))?.[1] ?? 400;
}

interface Listener {
  update(update: Update): void;
  closed(cause: Error): void;
}

/** The one connection that carries requests, results and updates. */
export class Gateway {
  private readonly answers = new Answers<Result>(PEER);
  private socket: Socket | undefined;
  /** Set once the token has been accepted on this connection. */
  private sessionId: string | undefined;
  private lastId = 0;

  constructor(
    private readonly settings: Settings,
    private readonly protobuf: Protobuf,
    private readonly log: Context['log'],
  ) {}

  /** Gives the account's own user. */
  async open(until: AbortSignal, { update, closed }: Listener): Promise<OsmiumUser> {
    const { url, client_id, token } = this.settings;
    const unreadable = warnOfFrame(this.log);
    const socket: Socket = new Socket({
      peer: PEER,
      until,
      url,
      ping: () => this.protobuf.encode(ClientFrame, { id: this.nextId() }),
      isPingUnanswered: true,
      hints: { refused: 'where a WebSocket was expected; check url' },
      closed,
      unreadable,
      receive: (bytes) => {
        const frame = this.protobuf.decode(ServerFrame, bytes);
        if (!frame) unreadable();
        else if (frame.result) this.answers.settle(frame.result);
        else if (this.sessionId && frame.update?.session_deleted?.session_id === this.sessionId)
          socket.end(new Unavailable('Osmium has ended the session'));
        else if (frame.update) update(frame.update);
      },
    });
    [this.socket, this.sessionId] = [socket, undefined];
    await socket.opened;
    const greet = (request: Request, key: string) =>
      this.exchange(socket, request).catch((error: unknown) => {
        if (!isRefusal(error)) throw error;
        throw new Refused('forbidden', `Osmium rejects the ${key}; check it in the bot's settings (${error.message})`);
      });
    const device = { device_type: 'Roomspan', device_version: process.versions.node, app_version: 'Roomspan' };
    await greet({ initialize: { client_id, ...device } }, 'client_id');
    const { authorization } = await greet({ authorize: { token } }, 'token');
    if (!authorization?.user) throw new Unavailable('Osmium took the token, but named no user');
    this.sessionId = authorization.session_id;
    return authorization.user;
  }

  async act(request: Request): Promise<void> {
    await this.call(request);
  }

  /** Gives the part of the result that this request is answered with. */
  async ask<Part extends keyof Result>(part: Part, request: Request): Promise<NonNullable<Result[Part]>> {
    const answer = (await this.call(request))[part];
    if (answer === undefined) throw new OutcomeUnknown('Osmium gave an answer of an unexpected shape');
    return answer;
  }

  private call(request: Request): Promise<Result> {
    return this.exchange(this.sessionId === undefined ? undefined : this.socket, request);
  }

  private async exchange(socket: Socket | undefined, request: Request): Promise<Result> {
    const id = this.nextId();
    const frame = this.protobuf.encode(ClientFrame, { ...request, id });
    const result = await this.answers.ask(
      () => socket?.send(frame),
      ({ req_id }) => req_id === id,
      socket?.ended,
      frame.length,
    );
    if (result.error) throw this.failureOf(result.error);
    return result;
  }

  private failureOf(error: NonNullable<Result['error']>): PlatformFailure {
    const words = fitForLog(error.error_message, [this.settings.token]);
    const [status, message] = [statusOf(error), `Osmium answered ${error.error_code}: ${words}`];
    if (status === 429) return new RateLimited(LIMIT_WAIT_MS);
    if (status !== 401) return failureOfStatus(status, message);
    if (this.sessionId === undefined) return new Refused('forbidden', message);
    const cause = new Unavailable(message);
    this.socket?.end(cause);
    return cause;
  }

  /** Never 0, which asks for no answer. */
  private nextId(): number {
    this.lastId = (this.lastId % 0xffff_ffff) + 1;
    return this.lastId;
  }
}
