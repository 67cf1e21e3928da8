import { z } from 'zod';
import {
  type Context,
  fitForLog,
  Id,
  isRefusal,
  Refused,
  Rest,
  type RestAnswer,
  Unavailable,
  withCure,
} from '../../src/kit/index.js';
import type { Settings } from './settings.js';

const PEER = 'RoomServer';
const Failed = z.object({
  code: z.number().refine((code) => code !== 0),
  data: z.object({ text: z.string() }).optional().catch(undefined),
});
const success = <T>(data: z.ZodType<T>) => z.object({ code: z.literal(0), data }).transform((answer) => answer.data);
const Granted = success(z.object({ 'session-token': z.string().min(1), user_id: Id.nullish() }));
const Rooms = success(z.object({ rooms: z.array(z.unknown()) }));
const Messages = success(z.object({ messages: z.array(z.unknown()) }));
const Done = z.object({ code: z.literal(0) });

/** A `bigint` goes as a JSON integer. */
type Arguments = Record<string, string | bigint>;

function toJson(values: Arguments): string {
  const write = (value: string | bigint) => (typeof value === 'string' ? JSON.stringify(value) : value);
  return `{${Object.entries(values).map(([key, value]) => `${write(key)}:${write(value)}`)}}`;
}

/** The routes, and the token that they need. */
export class Session {
  /** If the server or the settings tell it. */
  userId: string | undefined;
  private readonly rest: Rest;
  private token: string | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.rest = new Rest({
      peer: PEER,
      base: settings.api_url,
      failure: (answer) => this.failureIn(answer),
      secrets: () => this.secrets,
    });
  }

  /** Gives the user's rooms. */
  async open(ended: AbortSignal): Promise<unknown[]> {
    const { login, password, user_id, get_arguments } = this.settings;
    const granted = await this.rest
      .call('POST', '/auth', Granted, { json: { login, password } })
      .catch(withCure('check login, password and api_url'));
    ended.throwIfAborted();
    this.token = granted['session-token'];
    this.userId = user_id ?? granted.user_id ?? undefined;
    const cure = `the token is new, so try "get_arguments: ${get_arguments === 'body' ? 'query' : 'body'}"`;
    const { rooms } = await this.send(this.token, 'GET', '/room/index', Rooms).catch(withCure(cure));
    ended.throwIfAborted();
    return rooms;
  }

  async close(): Promise<void> {
    const { token } = this;
    this.token = undefined;
    // A token that cannot be given back expires.
    if (token) await this.send(token, 'GET', '/logout', Done).catch(() => {});
  }

  async rooms(): Promise<unknown[]> {
    return (await this.call('GET', '/room/index', Rooms)).rooms;
  }

  async messages(room: string, lastUpdate: string): Promise<unknown[]> {
    return (await this.call('GET', '/messages', Messages, { room_id: BigInt(room), lastUpdate })).messages;
  }

  async post(room: string, text: string): Promise<void> {
    const { post_room, post_text } = this.settings.fields;
    await this.call('POST', '/postMessage', Done, { [post_room]: BigInt(room), [post_text]: text });
  }

  private async call<T>(method: string, path: string, schema: z.ZodType<T>, values?: Arguments): Promise<T> {
    const { token } = this;
    if (!token) throw new Unavailable(`there is no session with ${PEER}`);
    try {
      return await this.send(token, method, path, schema, values);
    } catch (error) {
      if (isRefusal(error)) await this.requireAlive(token);
      throw error;
    }
  }

  /** No code is known to mean an expired token. A route that needs nothing else tells that from a refusal. */
  private async requireAlive(token: string): Promise<void> {
    await this.send(token, 'GET', '/room/index', Rooms).catch((error: unknown) => {
      if (!isRefusal(error)) throw new Unavailable(`${PEER} refused a call, and did not tell if the session is alive`);
      const expired = new Unavailable(`the session with ${PEER} has expired`);
      if (token === this.token) this.context.lost(expired);
      throw expired;
    });
  }

  private send<T>(token: string, method: string, path: string, schema: z.ZodType<T>, values?: Arguments): Promise<T> {
    const all = { ...values, 'session-token': token };
    const call =
      method === 'GET' && this.settings.get_arguments === 'query'
        ? { query: Object.fromEntries(Object.entries(all).map(([key, value]) => [key, String(value)])) }
        : { headers: { 'content-type': 'application/json' }, body: toJson(all) };
    return this.rest.call(method, path, schema, call);
  }

  /** Also as they stand in a query or in JSON, since an error may repeat the request. */
  private get secrets(): string[] {
    return [this.settings.password, this.token ?? []]
      .flat()
      .flatMap((secret) => [
        secret,
        `${new URLSearchParams({ '': secret })}`.slice(1),
        JSON.stringify(secret).slice(1, -1),
      ]);
  }

  private failureIn({ status, body }: RestAnswer): Refused | undefined {
    const failed = Failed.safeParse(body).data;
    if (status >= 500 || status === 429 || status === 408) return undefined;
    if (!failed) return status === 401 ? new Refused('forbidden', `${PEER} answered 401`) : undefined;
    const text = fitForLog(failed.data?.text ?? '', this.secrets);
    return new Refused('bad_request', `${PEER} answered code ${failed.code}: ${text}`);
  }
}
