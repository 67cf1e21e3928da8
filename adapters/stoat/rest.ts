import type { Readable } from 'node:stream';
import { z } from 'zod';
import {
  type Attachment,
  Buckets,
  failureOfStatus,
  fitForLog,
  type HttpResponse,
  httpRequest,
  multipart,
  type NativeRequest,
  OutcomeUnknown,
  type PlatformFailure,
  RateLimited,
  Refused,
  readAnswer,
  readJson,
  retryAfterMs,
  Unavailable,
} from '../../src/kit/index.js';
import { isStoatId } from './ids.js';
import { Instance } from './objects.js';
import type { Settings } from './settings.js';

export const PEER = 'Stoat';
export const BAD_TOKEN = 'Stoat rejects the bot token; copy it again under Settings, My Bots, and check api_url';

const Fault = z
  .object({ type: z.string(), permission: z.string(), error: z.string(), retry_after: z.number() })
  .partial()
  .catch({});

class StoatRefusal extends Refused {
  constructor(
    refusal: Refused,
    /** The error's type, or for a missing permission that permission. */
    readonly about: string,
  ) {
    super(refusal.reason, refusal.message);
  }
}

export const isAbout = (error: unknown, ...types: string[]) =>
  error instanceof StoatRefusal && types.includes(error.about);

/** A path with ids in it. Anything else is stopped here, since it could name another route. */
export function route(literals: TemplateStringsArray, ...ids: string[]): string {
  if (!ids.every(isStoatId)) throw new Refused('not_found', 'a Stoat id is 26 capitals and digits');
  return String.raw(literals, ...ids);
}

/** Stoat counts by the start of the path, and a channel's sends apart from its other calls. */
function bucketOf(method: string, path: string): string {
  const [, kind = '', id, rest] = path.split(/[/?]/);
  if (kind !== 'channels' && kind !== 'servers') return kind;
  return `${method === 'POST' && rest === 'messages' ? 'messaging' : kind} ${id}`;
}

function failureOf(response: HttpResponse, answer: unknown): PlatformFailure {
  const { status } = response;
  const { type, permission, error, retry_after } = Fault.parse(answer);
  if (status === 429) {
    const told = retry_after === undefined ? undefined : retry_after * (type === 'InSlowmode' ? 1000 : 1);
    return new RateLimited(Math.max(100, told ?? retryAfterMs(response) ?? 1000));
  }
  const detail = fitForLog([type, permission, error].filter(Boolean).join(' '));
  const failure = failureOfStatus(status, `${PEER} answered ${status}${detail && `: ${detail}`}`);
  if (!(failure instanceof Refused)) return failure;
  // Without a type it is a proxy that answered, and the message is not at fault.
  if (!type) return status === 413 || status === 422 ? failure : new Unavailable(failure.message);
  const cure = permission ? "; grant it to the bot's role in this channel" : '';
  return new StoatRefusal(new Refused(failure.reason, failure.message + cure), permission ?? type);
}

/** How the socket at the instance's `ws` is opened. */
export function socketLogin(address: string, { token }: Settings) {
  const url = new URL(address);
  url.searchParams.set('version', '1');
  url.searchParams.set('format', 'json');
  return { peer: PEER, url: url.href, greeting: { type: 'Authenticate', token } };
}

export class StoatRest {
  private readonly buckets = new Buckets();

  constructor(
    private readonly settings: Settings,
    private readonly onBadToken: (cause: Refused) => void,
  ) {}

  call<T>(method: string, path: string, answer: z.ZodType<T>, body?: object, headers = {}): Promise<T> {
    const request = { method, path: path.slice(1), body: body && Buffer.from(JSON.stringify(body)) };
    const send = () =>
      this.native({ ...request, headers: { ...headers, ...(body && { 'content-type': 'application/json' }) } });
    return this.paced(bucketOf(method, path), answer, send);
  }

  async discover(): Promise<Instance> {
    const response = await this.native({ method: 'GET', path: '', headers: {} });
    const instance = Instance.safeParse(await readJson(PEER, response)).data;
    if (instance) return instance;
    const cure = 'check api_url, which on a self-hosted server usually ends in /api';
    throw new OutcomeUnknown(`api_url answered ${response.status}, but not as a Stoat server does; ${cure}`);
  }

  /** A call whose answer says nothing beyond its status. */
  async act(method: string, path: string, body?: object): Promise<void> {
    await this.call(method, path, z.unknown(), body);
  }

  async upload(fileHost: string, file: Attachment): Promise<string> {
    const send = () => this.native({ method: 'POST', path: 'attachments', ...multipart({ file }) }, fileHost);
    return (await this.paced('upload', z.object({ id: z.string() }), send)).id;
  }

  native({ path, headers, ...request }: NativeRequest<Buffer | Readable>, base = this.settings.api_url) {
    const identity = { 'x-bot-token': this.settings.token, 'user-agent': 'Roomspan' };
    return httpRequest({ ...request, peer: PEER, url: `${base}/${path}`, headers: { ...headers, ...identity } });
  }

  private async paced<T>(bucket: string, schema: z.ZodType<T>, send: () => Promise<HttpResponse>): Promise<T> {
    this.buckets.requireRoomIn(bucket);
    const response = await send();
    this.buckets.learn(
      bucket,
      response.header('x-ratelimit-remaining'),
      Number(response.header('x-ratelimit-reset-after')),
    );
    const answer = await readJson(PEER, response);
    if (response.status < 300) return readAnswer(PEER, schema, answer);
    if (response.status === 401 && bucket !== 'upload') this.onBadToken(new Refused('forbidden', BAD_TOKEN));
    throw failureOf(response, answer);
  }
}
