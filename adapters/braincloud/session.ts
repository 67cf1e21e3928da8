import { z } from 'zod';
import {
  type Context,
  fitForLog,
  isRefusal,
  mayPass,
  OutcomeUnknown,
  RateLimited,
  Refused,
  Rest,
  readAnswer,
  type Turns,
  Unavailable,
} from '../../src/kit/index.js';
import { type Dialect, Profile } from './dialects.js';
import { endsSession, failureOf, Outcome, PEER } from './reasons.js';
import type { Settings } from './settings.js';

const Outcomes = z.tuple([Outcome]);
const Answer = z.union([
  z.object({ responses: Outcomes }).transform(({ responses }) => responses[0]),
  z.object({ messageResponses: Outcomes }).transform(({ messageResponses }) => messageResponses[0]),
  Outcome.refine(({ status }) => status !== 200),
]);
const LONGEST_HEARTBEAT_MS = 3_600_000;

/** One login at a dispatcher. Its packets are numbered, so only one is in flight at a time. */
export class Session {
  private readonly rest: Rest;
  private readonly packets: Turns;
  private packetId = 0;
  private id: string | undefined;
  private heartbeat: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly settings: Settings,
    readonly dialect: Dialect,
    private readonly context: Pick<Context, 'lost' | 'sendQueue'>,
  ) {
    this.packets = context.sendQueue();
    this.rest = new Rest({
      peer: PEER,
      base: settings.api_url,
      secrets: () => this.secrets(),
      failure: ({ status, body }) => {
        // It is also the answer while the packet is being worked on.
        if (status === 503) return new OutcomeUnknown(`${PEER} answered 503`);
        const outcome = Answer.safeParse(body).data;
        return outcome && outcome.status !== 200 ? this.failureOf(outcome) : undefined;
      },
    });
  }

  async open(): Promise<Profile> {
    const { credentials, heartbeat, cure } = this.dialect;
    const profile = await this.send('authenticationV2', 'AUTHENTICATE', credentials, Profile).catch((error) => {
      throw isRefusal(error)
        ? new Refused('forbidden', `${PEER} rejects the login; ${cure} (${error.message})`)
        : error;
    });
    this.requireOpen();
    this.id = profile.sessionId;
    const beat = () =>
      this.call('heartbeat', heartbeat.operation, {}, z.unknown()).catch((error: unknown) => {
        if (mayPass(error) && !(error instanceof RateLimited)) this.end(error);
      });
    this.heartbeat = setInterval(beat, Math.min(heartbeat.everyMs(profile), LONGEST_HEARTBEAT_MS));
    return profile;
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.heartbeat);
  }

  async call<T>(service: string, operation: string, data: object, schema: z.ZodType<T>): Promise<T> {
    if (this.id === undefined) throw new Unavailable(`there is no connection to ${PEER}`);
    return this.send(service, operation, data, schema);
  }

  /** A server's chat operations are a user's, with a prefix. */
  chat<T>(operation: string, data: object, schema: z.ZodType<T>): Promise<T> {
    return this.call('chat', this.dialect.isServer ? `SYS_${operation}` : operation, data, schema);
  }

  /** A text of the server's, fit for a log. */
  harmless(text: string, ...more: string[]): string {
    return fitForLog(text, [...this.secrets(), ...more]);
  }

  private secrets(): (string | undefined)[] {
    const { user, server } = this.settings;
    return [user?.appSecret, user?.password, server?.secret, this.id];
  }

  private send<T>(service: string, operation: string, data: object, schema: z.ZodType<T>): Promise<T> {
    const { path, envelope, headers } = this.dialect;
    return this.packets[service === 'chat' ? 'send' : 'upkeep'](async () => {
      this.requireOpen();
      const messages = [{ service, operation, data }];
      const body = JSON.stringify({ ...envelope(this.id), packetId: this.packetId++, messages });
      const call = { body, headers: { 'content-type': 'application/json', ...headers(body) } };
      return readAnswer(PEER, schema, (await this.rest.call('POST', path, Answer, call)).data);
    });
  }

  private failureOf(outcome: Outcome) {
    const failure = failureOf(outcome, this.harmless(outcome.status_message ?? ''));
    if (endsSession(outcome)) this.end(failure);
    return failure;
  }

  private requireOpen(): void {
    if (this.isClosed) throw new Unavailable(`there is no connection to ${PEER}`);
  }

  private end(cause: unknown): void {
    if (this.isClosed) return;
    this.close();
    this.context.lost(cause);
  }
}
