import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { z } from 'zod';
import { codeOf, messageOf } from './errors.js';
import { failureOfNetwork, OutcomeUnknown, Refused, UploadFailed } from './failures.js';
import { undici } from './on-demand.js';
import { UploadBody } from './upload.js';

export interface HttpRequest {
  /** Names the server in errors, which never show the address. */
  peer: string;
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer | Readable;
  dispatcher?: Dispatcher;
  signal?: AbortSignal;
  /** How long the server may be silent. An upload gets the time that its bytes need on top. */
  timeoutMs?: number;
}

export interface HttpResponse {
  status: number;
  header(name: string): string | undefined;
  stream: Readable;
  /** Drops the body, and keeps the connection for the next request. */
  discard(): void;
}

export interface Download {
  contentType: string;
  stream: Readable;
  name?: string;
  size?: number;
}

export const LARGEST_FILE = 100 * 1024 * 1024;

const TIMEOUT_MS = 15_000;
const LARGEST_ANSWER = 32 * 1024 * 1024;
let shared: Dispatcher | undefined;

/** undici cannot tell the length of a body that it gets in pieces. */
function uploadOptions(
  upload: UploadBody,
  { body, headers = {}, signal }: Pick<HttpRequest, 'body' | 'headers' | 'signal'>,
) {
  const hasLength = Object.keys(headers).some((name) => name.toLowerCase() === 'content-length');
  const isSized = !hasLength && body !== undefined && !(body instanceof Readable);
  return {
    body: upload.stream,
    headers: isSized ? { ...headers, 'content-length': String(Buffer.byteLength(body)) } : headers,
    signal: signal ? AbortSignal.any([signal, upload.stalled]) : upload.stalled,
    headersTimeout: 0,
  };
}

/** One request: no retry and no redirect. The caller must read or discard the stream. */
export async function httpRequest({
  peer,
  url,
  dispatcher,
  timeoutMs = TIMEOUT_MS,
  ...options
}: HttpRequest): Promise<HttpResponse> {
  const { Agent, request } = undici();
  shared ??= new Agent();
  const upload = UploadBody.of(options.body, timeoutMs);
  try {
    const { statusCode, headers, body } = await request(url, {
      ...options,
      dispatcher: dispatcher ?? shared,
      headersTimeout: timeoutMs,
      bodyTimeout: timeoutMs,
      ...(upload && uploadOptions(upload, options)),
    });
    // Readers see an error anyway; without a listener, one on a discarded body would end the process.
    body.on('error', () => {});
    return {
      status: statusCode,
      header: (name) => [headers[name]].flat()[0],
      stream: body,
      discard: () => void body.dump().catch(() => {}),
    };
  } catch (error) {
    upload?.destroy();
    const failure = failureOfNetwork(peer, error);
    if (!upload || upload.isWritten || !(failure instanceof OutcomeUnknown)) throw failure;
    throw new UploadFailed(`the upload to ${peer} broke off (${codeOf(error) ?? messageOf(error)})`);
  } finally {
    upload?.stopTimer();
  }
}

export function downloadOf({ header, stream }: HttpResponse): Download {
  const size = /^\d{1,15}$/.exec(header('content-length') ?? '')?.[0];
  return { contentType: header('content-type') ?? '', stream, size: size === undefined ? undefined : Number(size) };
}

/** Passes a stream on, and fails once it has grown past the limit. */
export async function* capped(stream: Readable, maxBytes: number): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of stream) {
    if (!Buffer.isBuffer(chunk)) throw new TypeError('expected a stream of bytes');
    size += chunk.length;
    if (size > maxBytes) throw new Refused('too_large', `more than ${maxBytes} bytes`);
    yield chunk;
  }
}

export async function readBytes(peer: string, stream: Readable, maxBytes = LARGEST_ANSWER): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of capped(stream, maxBytes)) chunks.push(chunk);
  } catch (error) {
    throw error instanceof Refused ? error : failureOfNetwork(peer, error);
  }
  return Buffer.concat(chunks);
}

/** Undefined if the body is not JSON. `parse` is for peers that write ids as numbers. */
export async function readJson(
  peer: string,
  response: HttpResponse,
  parse: (text: string) => unknown = JSON.parse,
): Promise<unknown> {
  const text = (await readBytes(peer, response.stream)).toString();
  try {
    return parse(text);
  } catch {
    return undefined;
  }
}

export function retryAfterMs(response: HttpResponse): number | undefined {
  return Number(response.header('retry-after')) * 1000 || undefined;
}

/** A success that cannot be read, such as a proxy's page, leaves open what the platform did. */
export function readAnswer<T>(peer: string, schema: z.ZodType<T>, answer: unknown): T {
  const parsed = schema.safeParse(answer);
  if (parsed.success) return parsed.data;
  throw new OutcomeUnknown(`${peer} gave an answer of an unexpected shape`);
}
