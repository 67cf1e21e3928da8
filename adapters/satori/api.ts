import { z } from 'zod';
import {
  type Context,
  failureOfStatus,
  fitForLog,
  type HttpRequest,
  type HttpResponse,
  httpRequest,
  type NativeRequest,
  OutcomeUnknown,
  type PlatformFailure,
  parseJson,
  Recent,
  Refused,
  readJson,
  retryAfterMs,
  Unavailable,
} from '../../src/kit/index.js';
import type { Remote } from './remote.js';
import type { Settings } from './settings.js';

export const PEER = 'the Satori server';

/** Koishi answers 500 to whatever its platform refuses, so a call that keeps getting it is given up. */
const MOST_FAULTS = 5;
const Failure = z.object({ code: z.string(), message: z.string() });

/** The server's HTTP side, as one of its logins. */
export class Api {
  private readonly faults = new Recent<number>(1000);

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
    private readonly remote: Remote,
  ) {}

  /** `key` is the same on every attempt, and a Roomspan acts on it once. */
  async call(method: string, params: object, key?: string): Promise<unknown> {
    const headers = {
      'content-type': 'application/json',
      ...(key && { 'idempotency-key': `${this.context.relay}-${key}` }),
    };
    const response = await this.request(method, { method: 'POST', headers, body: JSON.stringify(params) });
    if (response.status === 500 && !this.remote.isRoomspan)
      this.countFault(key ?? method + JSON.stringify(params), response);
    return this.answerOf(response);
  }

  async answerOf(response: HttpResponse): Promise<unknown> {
    if (response.status >= 300) throw await this.failureOf(response);
    return readJson(PEER, response, parseJson);
  }

  native({ path, ...request }: NativeRequest): Promise<HttpResponse> {
    const login = [this.context.platform, this.settings.user_id].map(encodeURIComponent).join('/');
    return this.request(`internal/${path.startsWith('_api/') ? `${login}/` : ''}${path}`, request);
  }

  request(path: string, request: Omit<HttpRequest, 'peer' | 'url'>, { withToken = true } = {}): Promise<HttpResponse> {
    const { endpoint, token, user_id } = this.settings;
    const { platform } = this.context;
    const headers = {
      ...request.headers,
      ...(token && withToken && { authorization: `Bearer ${token}` }),
      'satori-platform': platform,
      'satori-user-id': user_id,
      // For servers of the protocol's earlier versions.
      'x-platform': platform,
      'x-self-id': user_id,
    };
    return httpRequest({ ...request, headers, peer: PEER, url: `${endpoint}/v1/${path}` });
  }

  async failureOf(response: HttpResponse): Promise<PlatformFailure> {
    const { status } = response;
    const body = Failure.safeParse(await readJson(PEER, response)).data;
    const text = `${PEER} answered ${status}${body ? `: ${fitForLog(body.message)}` : ''}`;
    // A Roomspan always gives a code, so without one it is a proxy that answered.
    const isFromProxy = this.remote.isRoomspan && !body && status < 500 && status !== 413 && status !== 429;
    if (body?.code === 'unknown_login' || isFromProxy) return new Unavailable(text);
    if (status === 501) return new Refused('not_found', text);
    // A Roomspan has given up by then, and would answer the same key the same way for ever.
    if (status === 500 && body?.code === 'internal' && this.remote.isRoomspan) return new Refused('bad_request', text);
    return failureOfStatus(status, text, retryAfterMs(response));
  }

  private countFault(call: string, response: HttpResponse): never {
    response.discard();
    const count = (this.faults.get(call) ?? 0) + 1;
    this.faults.set(call, count % MOST_FAULTS);
    if (count < MOST_FAULTS) throw new OutcomeUnknown(`${PEER} answered 500`);
    throw new Refused('bad_request', `${PEER} answered 500 to ${MOST_FAULTS} attempts`);
  }
}
