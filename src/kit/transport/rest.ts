import type { Readable } from 'node:stream';
import { z } from 'zod';
import type { NativeRequest } from '../../adapter/contract.js';
import { failureOfStatus, type PlatformFailure, Refused } from '../../base/failures.js';
import { type HttpResponse, httpRequest, readAnswer, readBytes, retryAfterMs } from '../../base/http.js';
import { parseJson } from '../../protocol/json.js';
import { Buckets } from './buckets.js';
import { fitForLog, LONGEST_DETAIL } from './fit-for-log.js';

const LONGEST_RESET_MS = 3_600_000;

/** An answer that has been read. `body` is its JSON, with large integers as strings, if it is JSON. */
export interface RestAnswer extends Pick<HttpResponse, 'status' | 'header'> {
  bytes: Buffer;
  body: unknown;
}

interface RestCall {
  query?: Record<string, string | undefined>;
  headers?: Record<string, string>;
  /** Also for a GET, where a platform wants that. */
  json?: unknown;
  body?: string | Buffer | Readable;
  /** What the platform counts it under. By default its method and path. */
  bucket?: string;
}

interface Options {
  /** Names the server in errors. */
  peer: string;
  base: string;
  /** Asked for each call. */
  headers?(): Record<string, string>;
  /** What must not show in an error, should the server repeat it. */
  secrets?(): (string | undefined)[];
  /** A failure that the status does not tell, or tells wrongly. `detail` is the server's text, fit for a log. */
  failure?(answer: RestAnswer, detail: string): PlatformFailure | undefined;
  /** Reads the rate headers. A call that they rule out is not made. */
  limit?(header: HttpResponse['header']): { remaining: string | undefined; resetAfterMs: number };
  /** Called on a 401, for a session that has to be made anew. */
  unauthorized?(): void;
}

const Described = z.union([
  z.object({ message: z.string() }).transform(({ message }) => message),
  z.object({ error: z.string() }).transform(({ error }) => error),
  z.array(z.string()).transform((all) => all.join('; ')),
]);

/** A path with each value escaped. One that would climb it names nothing. */
export function escapedPath(literals: TemplateStringsArray, ...values: string[]): string {
  const escaped = values.map((value) => {
    if (/^\.*$/.test(value)) throw new Refused('not_found', 'that is not an id');
    return encodeURIComponent(value.toWellFormed());
  });
  return String.raw(literals, ...escaped);
}

/** The wait until a rate limit's reset, given in Unix seconds. It goes by the server's clock, which may not be ours. */
export function msUntilReset(seconds: string | number | undefined, header: HttpResponse['header']): number {
  const now = Date.parse(header('date') ?? '') || Date.now();
  return Math.min(LONGEST_RESET_MS, Math.max(0, Number(seconds) * 1000 - now)) || 0;
}

function jsonIn(bytes: Buffer): unknown {
  try {
    return parseJson(bytes.toString());
  } catch {
    return undefined;
  }
}

/** A platform's HTTP API, whose failures arrive as the outbox's outcomes. Nothing is retried. */
export class Rest {
  private readonly buckets = new Buckets();

  constructor(private readonly options: Options) {}

  /** `path` starts with a slash. */
  async call<T>(method: string, path: string, schema: z.ZodType<T>, call: RestCall = {}): Promise<T> {
    return readAnswer(this.options.peer, schema, (await this.send(method, path, call)).body);
  }

  /** Gives a success as it came. */
  async send(method: string, path: string, call: RestCall = {}): Promise<RestAnswer> {
    const { peer, limit, failure, unauthorized } = this.options;
    const { json, bucket = `${method} ${path}` } = call;
    const pairs = Object.entries(call.query ?? {}).flatMap(([key, value]): [string, string][] =>
      value === undefined ? [] : [[key, value]],
    );
    this.buckets.requireRoomIn(bucket);
    const response = await this.native({
      method,
      path: path.slice(1) + (pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ''),
      headers: { ...(json !== undefined && { 'content-type': 'application/json' }), ...call.headers },
      body: json === undefined ? call.body : JSON.stringify(json),
    });
    const { status, header } = response;
    const { remaining, resetAfterMs = 0 } = limit?.(header) ?? {};
    this.buckets.learn(bucket, remaining, resetAfterMs);
    const bytes = await readBytes(peer, response.stream);
    const answer = { status, header, bytes, body: jsonIn(bytes) };
    if (status === 401) unauthorized?.();
    const detail = this.detailOf(answer);
    const told = failure?.(answer, detail);
    if (told) throw told;
    if (status < 300) return answer;
    const waitMs = retryAfterMs(response) ?? (resetAfterMs > 0 ? resetAfterMs : undefined);
    throw failureOfStatus(status, `${peer} answered ${status}${detail && `: ${detail}`}`, waitMs);
  }

  /** With the account's credentials, and the answer unread. */
  native({ path, headers, ...request }: NativeRequest<string | Buffer | Readable>): Promise<HttpResponse> {
    const { peer, base } = this.options;
    const all = { 'user-agent': 'Roomspan', ...headers, ...this.options.headers?.() };
    return httpRequest({ ...request, peer, url: `${base}/${path}`, headers: all });
  }

  private detailOf({ header, bytes, body }: RestAnswer): string {
    const isPage = header('content-type')?.includes('html') && bytes.includes('<');
    const text = Described.safeParse(body).data ?? (isPage ? '' : bytes.toString('utf8', 0, 10 * LONGEST_DETAIL));
    return fitForLog(text, this.options.secrets?.());
  }
}
