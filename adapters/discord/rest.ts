import type { Readable } from 'node:stream';
import {
  DefaultUserAgent,
  DiscordAPIError,
  type InternalRequest,
  makeURLSearchParams,
  REST,
  RESTEvents,
  type RESTOptions,
  RequestMethod,
} from 'discord.js';
import { z } from 'zod';
import {
  type Attachment,
  Buckets,
  badPageToken,
  type HttpResponse,
  httpRequest,
  multipart,
  type NativeRequest,
  Refused,
  readAnswer,
  readJson,
} from '../../src/kit/index.js';
import { BAD_TOKEN, failureOfUpload, toFailure, withCure } from './failures.js';
import { isDiscordId } from './objects.js';
import type { Settings } from './settings.js';

const METHODS = {
  GET: RequestMethod.Get,
  POST: RequestMethod.Post,
  PUT: RequestMethod.Put,
  PATCH: RequestMethod.Patch,
  DELETE: RequestMethod.Delete,
};

/** A path with ids in it. Anything else is stopped here, since it could name another route. */
export function route(literals: TemplateStringsArray, ...ids: string[]): `/${string}` {
  if (!ids.every(isDiscordId)) throw new Refused('not_found', 'a Discord id is all digits');
  return `/${String.raw(literals, ...ids).slice(1)}`;
}

/** The `after` of a list that pages by id. */
export function afterToken(next: string | undefined): string | undefined {
  if (next && !isDiscordId(next)) throw badPageToken();
  return next || undefined;
}

/** By default the library repeats a failed POST three times, and sits out rate limits in a queue of its own. */
export function restOptions({ api_url, cdn_url }: Settings): Partial<RESTOptions> {
  return { api: api_url, cdn: cdn_url, mediaProxy: cdn_url, retries: 0, rejectOnRateLimit: () => true };
}

export class DiscordRest {
  private readonly rest: REST;
  /** Those of posts, since the library knows nothing of the uploads that go past it. */
  private readonly buckets = new Buckets();

  constructor(
    private readonly settings: Settings,
    private readonly onBadToken: (cause: Refused) => void,
  ) {
    this.rest = new REST(restOptions(settings)).on(RESTEvents.Response, ({ method, path }, { headers }) => {
      if (method === RequestMethod.Post) this.learnLimit(path, (name) => headers.get(name));
    });
  }

  private learnLimit(path: string, header: (name: string) => string | null | undefined): void {
    this.buckets.learn(path, header('x-ratelimit-remaining'), Number(header('x-ratelimit-reset-after')) * 1000);
  }

  async call<T>(
    method: keyof typeof METHODS,
    fullRoute: `/${string}`,
    answer: z.ZodType<T>,
    {
      body,
      query,
      files = [],
    }: { body?: object; query?: Record<string, string | undefined>; files?: Attachment[] } = {},
  ): Promise<T> {
    // The address of a webhook or an interaction is its credential.
    const auth = !/^\/(webhooks|interactions)\//.test(fullRoute);
    // The library forgets the token after one 401.
    this.rest.setToken(this.settings.token);
    try {
      if (method === 'POST') this.buckets.requireRoomIn(fullRoute);
      const request = { method: METHODS[method], fullRoute, auth, body, query: makeURLSearchParams(query) };
      return readAnswer(
        'Discord',
        answer,
        await (files.length > 0 ? this.upload(request, files) : this.rest.request(request)),
      );
    } catch (error) {
      if (auth && error instanceof DiscordAPIError && error.status === 401) {
        this.onBadToken(new Refused('forbidden', BAD_TOKEN));
      }
      throw withCure(toFailure(error), `${method} ${fullRoute}`, files.length > 0);
    }
  }

  /** The library would hold each file in memory, so this goes past it. */
  private async upload({ fullRoute, auth, body, query }: InternalRequest, files: Attachment[]): Promise<unknown> {
    const named = Object.fromEntries(files.map((file, index) => [`files[${index}]`, file]));
    const form = multipart({ payload_json: JSON.stringify(body), ...named });
    const response = await this.native({ ...form, method: 'POST', path: `${fullRoute.slice(1)}?${query}` }, auth);
    this.learnLimit(fullRoute, response.header);
    const answer = await readJson('Discord', response);
    if (response.status < 300) return answer;
    throw failureOfUpload(response, answer);
  }

  /** A call whose answer says nothing beyond its status. */
  async act(method: keyof typeof METHODS, fullRoute: `/${string}`, body?: object): Promise<void> {
    await this.call(method, fullRoute, z.unknown(), { body });
  }

  native({ path, headers, ...request }: NativeRequest<Buffer | Readable>, auth = true): Promise<HttpResponse> {
    const { api_url, token } = this.settings;
    const identity = { ...(auth && { authorization: `Bot ${token}` }), 'user-agent': DefaultUserAgent };
    return httpRequest({
      ...request,
      peer: 'Discord',
      url: `${api_url}/v10/${path}`,
      headers: { ...headers, ...identity },
    });
  }
}
