import { z } from 'zod';
import {
  type Attachment,
  asSocketAddress,
  fitForLog,
  multipart,
  OutcomeUnknown,
  type PlatformFailure,
  type Protobuf,
  RateLimited,
  Refused,
  Rest,
  type RestAnswer,
  Socket,
  Unavailable,
} from '../../src/kit/index.js';
import { type Call, STREAM_PATH } from './calls.js';
import { Failure, RetryInfo, StreamEvent } from './schema.js';
import type { Settings } from './settings.js';

const PEER = 'Harmony';
const CONTENT_TYPE = 'application/hrpc';
/** Scherzo's usual window, for the limit on uploads, which names no wait. */
const UNTOLD_WAIT_MS = 5000;
const NO_SESSION = /^h\.(blank|bad)-session$/;
/** Scherzo answers 400 to all of these. */
const REASONS: [RegExp, Refused['reason']][] = [
  [/^h\.bad-(message|channel|guild|user|role)-id$/, 'not_found'],
  [/^h\.(not-(enough-permissions|owner|author|joined)|bad-password|bad-email)/, 'forbidden'],
];

export class SessionEnded extends Unavailable {
  constructor() {
    super('Harmony no longer accepts the session');
  }
}

interface Listener {
  event(event: StreamEvent): void;
  unreadable(): void;
  closed(cause: Error): void;
}

/** The homeserver's calls, event stream and uploads. */
export class Hrpc {
  session: { userId: string; token: string } | undefined;
  private readonly rest: Rest;

  constructor(
    private readonly settings: Settings,
    private readonly protobuf: Protobuf,
    private readonly sessionEnded: (cause: SessionEnded) => void,
  ) {
    this.rest = new Rest({
      peer: PEER,
      base: settings.api_url,
      headers: () => this.headers(),
      secrets: () => this.secrets(),
      failure: (answer, detail) => (answer.status < 300 ? undefined : this.failureOf(answer, detail)),
    });
  }

  async call<Request extends z.ZodObject, Response extends z.ZodObject>(
    { path, request, response }: Call<Request, Response>,
    value: z.input<Request>,
  ): Promise<z.output<Response>> {
    const body = this.protobuf.encode(request, value);
    const { header, bytes } = await this.rest.send('POST', path, { body, headers: { 'content-type': CONTENT_TYPE } });
    const answer = header('content-type')?.startsWith(CONTENT_TYPE) && this.protobuf.decode(response, bytes);
    if (!answer) throw new OutcomeUnknown('api_url answered, but not as a Harmony server does');
    return answer;
  }

  async upload(file: Attachment): Promise<string> {
    return (await this.rest.call('POST', '/_harmony/media/upload', z.object({ id: z.string() }), multipart({ file })))
      .id;
  }

  /** The server subscribes it to all of the account's guilds there. */
  stream(until: AbortSignal, { event, unreadable, closed }: Listener): Socket {
    const socket: Socket = new Socket({
      peer: PEER,
      until,
      url: asSocketAddress(this.settings.api_url) + STREAM_PATH,
      protocols: ['hrpc1'],
      headers: this.headers(),
      hints: { refused: 'for its event stream, which Scherzo lets an address open once in 10 s' },
      closed,
      unreadable,
      receive: (frame) => {
        const [kind, body] = [frame[0], frame.subarray(1)];
        const failure = kind === 1 && this.protobuf.decode(Failure, body);
        if (failure) return socket.end(this.meaningOf(failure) ?? new Unavailable(this.describe(failure)));
        const decoded = kind === 0 && this.protobuf.decode(StreamEvent, body);
        return decoded ? event(decoded) : unreadable();
      },
    });
    return socket;
  }

  private headers(): Record<string, string> {
    return { 'hrpc-version': '1', ...(this.session && { authorization: this.session.token }) };
  }

  private secrets(): (string | undefined)[] {
    return [this.session?.token, this.settings.password];
  }

  private failureOf({ status, header, bytes }: RestAnswer, detail: string): PlatformFailure | undefined {
    const failure = header('content-type')?.startsWith(CONTENT_TYPE) && this.protobuf.decode(Failure, bytes);
    // An upload's error has no identifier.
    if (status === 401 || (!failure && detail.includes('"invalid-session"'))) return this.endSession();
    if (!failure) return status === 429 && !header('retry-after') ? new RateLimited(UNTOLD_WAIT_MS) : undefined;
    const told = this.meaningOf(failure);
    if (told) return told;
    const message = this.describe(failure);
    if (status === 503) return new Unavailable(message);
    return status >= 500 && status !== 501 ? new OutcomeUnknown(message) : new Refused('bad_request', message);
  }

  private meaningOf(failure: z.output<typeof Failure>): PlatformFailure | undefined {
    const { identifier, details } = failure;
    if (NO_SESSION.test(identifier)) return this.endSession();
    if (identifier === 'hrpc.resource-exhausted')
      return new RateLimited(1000 * (this.protobuf.decode(RetryInfo, details)?.retry_after || 1), 'account');
    const reason = REASONS.find(([identifiers]) => identifiers.test(identifier))?.[1];
    return reason && new Refused(reason, this.describe(failure));
  }

  private describe({ identifier, human_message }: z.output<typeof Failure>): string {
    return `Harmony answered ${fitForLog(`${identifier}: ${human_message}`, this.secrets())}`;
  }

  private endSession(): SessionEnded {
    const cause = new SessionEnded();
    this.sessionEnded(cause);
    return cause;
  }
}
