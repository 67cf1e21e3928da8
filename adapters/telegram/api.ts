import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { Api, GrammyError, HttpError, type InputFile, type RawApi } from 'grammy';
import { z } from 'zod';
import {
  failureOfNetwork,
  type HttpResponse,
  httpRequest,
  type NativeRequest,
  OutcomeUnknown,
  PlatformFailure,
  parseJson,
  readAnswer,
} from '../../src/kit/index.js';
import { Failure, failureOf } from './failures.js';
import type { Settings } from './settings.js';

export const PEER = 'Telegram';
/** Telegram can hold a call back for a minute before it acts, and a send that is given up too soon arrives twice. */
const ANSWER_MS = 75_000;
/** A self-hosted server answers an upload only once it has passed the file on. */
const LONGEST_SILENCE_MS = 600_000;
/** An upload takes as long as the line needs. This only gives it an end. */
export const LONGEST_CALL_MS = 6 * 3_600_000;

/** The server reads a number from a string too, so ids stay as they are. It is also the judge of which emoji it has. */
type Loose<T> = T extends InputFile
  ? T
  : T extends number
    ? number | string
    : T extends string
      ? string
      : { [Key in keyof T]: Loose<T[Key]> };
type Method = keyof RawApi;
type Payload<M extends Method> = M extends 'getMe' | 'getWebhookInfo' ? undefined : Loose<Parameters<RawApi[M]>[0]>;

interface CallOptions {
  signal?: AbortSignal;
  timeoutMs?: number;
}

interface FetchOptions {
  headers: Record<string, string>;
  body: string | Readable;
  signal: AbortSignal;
}

const Envelope = z.union([z.object({ ok: z.literal(true), result: z.unknown() }), Failure]);

function jsonIn(source: string): unknown {
  // One message that nests too deeply for the first reader must not hold up all the others.
  for (const parse of [parseJson, JSON.parse]) {
    try {
      return parse(source);
    } catch {}
  }
  return undefined;
}

/** In place of grammy's own, which follows redirects, rounds large integers and loses the status of a proxy's page. */
async function fetchAnswer(url: string, { headers, body, signal }: FetchOptions) {
  const response = await httpRequest({
    peer: PEER,
    url,
    method: 'POST',
    headers,
    body,
    signal,
    timeoutMs: LONGEST_SILENCE_MS,
  });
  const envelope = Envelope.safeParse(jsonIn(await text(response.stream))).data;
  if (!envelope && response.status < 300) throw new OutcomeUnknown(`${PEER} gave an answer of an unexpected shape`);
  return { json: () => envelope ?? { error_code: response.status } };
}

/** The Bot API, whose failures arrive as the outbox's outcomes. Every address holds the token, and no error does. */
export class BotApi {
  private readonly api: Api;

  constructor(private readonly settings: Settings) {
    const { token, api_url: apiRoot } = settings;
    this.api = new Api(token, { apiRoot, fetch: fetchAnswer, timeoutSeconds: LONGEST_CALL_MS / 1000 });
  }

  async call<M extends Method, T>(
    method: M,
    payload: Payload<M>,
    schema: z.ZodType<T>,
    { signal, timeoutMs = ANSWER_MS }: CallOptions = {},
  ): Promise<T> {
    const call = new AbortController();
    const giveUp = () => call.abort();
    const timer = setTimeout(giveUp, timeoutMs).unref();
    if (signal?.aborted) giveUp();
    signal?.addEventListener('abort', giveUp);
    try {
      const given = payload === undefined ? [call.signal] : [payload, call.signal];
      return readAnswer(PEER, schema, await Reflect.apply(this.api.raw[method], undefined, given));
    } catch (error) {
      if (error instanceof GrammyError) throw failureOf(Failure.parse(error), this.settings.token);
      if (!(error instanceof HttpError)) throw error;
      throw error.error instanceof PlatformFailure ? error.error : failureOfNetwork(PEER, error.error);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    }
  }

  /** For a call whose result says nothing. */
  async perform<M extends Method>(method: M, payload: Payload<M>): Promise<void> {
    await this.call(method, payload, z.unknown());
  }

  /** `path` is what `getFile` gave. */
  file(path: string): Promise<HttpResponse> {
    const { api_url, token } = this.settings;
    const escaped = path.toWellFormed().split('/').map(encodeURIComponent).join('/');
    return httpRequest({ peer: PEER, url: `${api_url}/file/bot${token}/${escaped}` });
  }

  native({ path, ...call }: NativeRequest): Promise<HttpResponse> {
    const { api_url, token } = this.settings;
    return httpRequest({ ...call, peer: PEER, url: `${api_url}/bot${token}/${path}` });
  }
}
