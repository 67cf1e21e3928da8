import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import {
  Answers,
  type Context,
  failureOfStatus,
  fitForLog,
  OutcomeUnknown,
  type PlatformFailure,
  Refused,
  readAnswer,
  Socket,
  type Turns,
  Unavailable,
  warnOfFrame,
} from '../../src/kit/index.js';
import { SamaUser } from './objects.js';
import type { Settings } from './settings.js';

const PEER = 'SAMA';

/** One that the server did not foresee is only a text. */
const Failure = z.union([z.object({ status: z.number(), message: z.string() }), z.string()]);
const Frame = z.record(z.string(), z.unknown());
const Answer = z.looseObject({ id: z.unknown().optional(), error: z.unknown().optional() });
const SEND = 'send';
const NOT_FOUND = /^(Message ID not found|Incorrect replied message ID|Can't find file)/;

/** The one WebSocket that carries calls, their answers and the server's pushes. */
export class Link {
  private readonly answers = new Answers<z.infer<typeof Answer>>(PEER);
  private readonly sends: Turns;
  private socket: Socket | undefined;
  private isLoggedIn = false;
  private calls = 0;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.sends = context.sendQueue();
  }

  /** `pushed` throws if an event is not as SAMA describes it. */
  open(until: AbortSignal, pushed: (type: string, event: unknown) => void): Promise<void> {
    const { settings, context } = this;
    this.isLoggedIn = false;
    this.socket = new Socket({
      peer: PEER,
      until,
      url: settings.url,
      hints: { refused: 'and opened no WebSocket; check url' },
      closed: context.lost,
      unreadable: warnOfFrame(context.log),
      receive: (frame) => {
        const [type = '', body] = Object.entries(Frame.parse(JSON.parse(String(frame))))[0] ?? [];
        const answer = Answer.parse(body);
        // A failed send comes back under `message`, as a new message does.
        const isFailure = answer.error !== undefined;
        if (type === 'response') this.answers.settle(answer);
        else if (type === 'ask' || (type === 'message' && isFailure)) this.answers.settle({ ...answer, id: SEND });
        else if (!isFailure) pushed(type, body);
      },
    });
    return this.socket.opened;
  }

  async logIn(): Promise<SamaUser> {
    const { organization_id, login, password } = this.settings;
    // Nothing is pushed to a device that has the id of the sender's, even if it is another user's.
    const params = { organization_id, login, password, device_id: `roomspan-${randomUUID()}` };
    const { user } = await this.call('user_login', params, z.object({ user: SamaUser }));
    this.isLoggedIn = true;
    return user;
  }

  /** The server routes by the first key, so the id comes second. */
  call<T>(operation: string, params: object, schema: z.ZodType<T>): Promise<T> {
    const id = String(++this.calls);
    return this.ask({ request: { [operation]: params, id } }, id, schema);
  }

  async act(operation: string, params: object): Promise<void> {
    await this.call(operation, params, z.unknown());
  }

  /** The failure of a send mostly comes without its id, so only one is under way at a time. */
  post<T>(message: object, schema: z.ZodType<T>): Promise<T> {
    return this.sends.send(() => this.ask({ message: { ...message, id: String(++this.calls) } }, SEND, schema));
  }

  /** For what gets no answer. */
  tell(frame: object): void {
    this.socket?.send(frame);
  }

  private async ask<T>(frame: object, id: string, schema: z.ZodType<T>): Promise<T> {
    const { socket } = this;
    const answered = this.answers.ask(
      () => socket?.send(frame),
      (other) => other.id === id,
      socket?.ended,
    );
    const answer = await answered.catch((error: unknown) => {
      // Its answer could still come, and be taken for that of the next send.
      if (id === SEND && error instanceof OutcomeUnknown) socket?.end(error);
      throw error;
    });
    if (answer.error === undefined) return readAnswer(PEER, schema, answer);
    throw this.failureOf(readAnswer(PEER, Failure, answer.error), socket);
  }

  private failureOf(failure: z.infer<typeof Failure>, socket: Socket | undefined): PlatformFailure {
    const { status, message } = typeof failure === 'string' ? { status: undefined, message: failure } : failure;
    const detail = `${PEER} answered: ${fitForLog(message, [this.settings.password])}`;
    if (message.startsWith('Incorrect username or password')) {
      return new Refused('forbidden', `${PEER} rejects the login; check login, password and organization_id`);
    }
    if (NOT_FOUND.test(message)) return new Refused('not_found', detail);
    // A read that is being retried can come ahead of the login.
    if (status === 401 && this.isLoggedIn) socket?.end(new Unavailable(`${PEER} has ended the session`));
    if (status !== undefined) return failureOfStatus(status, detail);
    // The validator's texts begin with the field in quotes. Any other can have come after the message was stored.
    return message.startsWith('"') ? new Refused('bad_request', detail) : new OutcomeUnknown(detail);
  }
}
