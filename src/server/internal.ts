import { pipeline } from 'node:stream/promises';
import type { Request, RequestHandler, Response } from 'express';
import { z } from 'zod';
import type { Account } from '../accounts/account.js';
import type { NativeRequest } from '../adapter/contract.js';
import { OutcomeUnknown, unlessRefused } from '../base/failures.js';
import type { Caller } from '../config/server.js';
import { ApiError } from '../protocol/errors.js';
import { isMethodName } from '../protocol/methods.js';
import { requireOnline } from '../relay/api/calls.js';
import { accountOf, loginNamedBy } from './access.js';
import { readJsonBody, readRawBody } from './bodies.js';
import type { ServerDependencies } from './dependencies.js';
import { RUNS_NOTHING, sendFile } from './files.js';
import { atOwner } from './forwarding.js';
import { requireVerb } from './guards.js';
import { preferencesOf, sendAnswer } from './satori.js';

const PASSED_IN = ['content-type', 'accept', 'satori-pagination', 'x-audit-log-reason'];
const PASSED_OUT = ['content-type', 'content-disposition', 'retry-after'];
const NativeCall = z.tuple([z.string().regex(/^[A-Za-z]+$/), z.string()], z.unknown());
const Page = z.object({ data: z.array(z.unknown()), next: z.string().optional() });

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new ApiError('bad_request', 'the path is not escaped properly');
  }
}

/** One request to `/v1/internal`, once its login is known. */
class InternalCall {
  constructor(
    private readonly request: Request,
    private readonly response: Response,
    private readonly account: Account,
    private readonly caller: Caller,
  ) {}

  /** Passes the request on as it came. */
  async forward(path: string): Promise<void> {
    const { request, response } = this;
    const headers = Object.fromEntries(
      PASSED_IN.flatMap((name) => (request.get(name) ? [[name, String(request.get(name))]] : [])),
    );
    const body = await readRawBody(request, response);
    // satori-python sends `{}` with every verb.
    const hasBody = request.method !== 'GET' && request.method !== 'HEAD';
    await this.callNative({ method: request.method, path, headers, body: hasBody ? body : undefined });
  }

  /** The npm client's `bot.internal.NAME(…)`, whose arguments come as a JSON array. */
  async callByName(name: string, { calls }: ServerDependencies): Promise<void> {
    const { request, response, account, caller } = this;
    requireVerb(request, response, 'POST');
    if (!isMethodName(name) && name !== 'request') {
      if (account.connection.client.takesApiCalls) return this.forward(`_api/${encodeURIComponent(name)}`);
      throw new ApiError(
        'not_found',
        'bot.internal has request(verb, path, body) and the methods of the API, by their names',
      );
    }
    const given = request.is('multipart') ? undefined : await readJsonBody(request, response);
    if (!Array.isArray(given)) {
      throw new ApiError('bad_request', 'the body must be a JSON array of arguments; send files through upload.create');
    }
    if (name === 'request') {
      const [verb, path, body] = NativeCall.safeParse(given).data ?? [];
      if (!verb || !path) throw new ApiError('bad_request', 'the arguments are a verb, a path and an optional body');
      const json = body === undefined || body === null ? undefined : Buffer.from(JSON.stringify(body));
      const headers: NativeRequest['headers'] = json ? { 'content-type': 'application/json' } : {};
      return this.callNative(
        { method: verb.toUpperCase(), path: path.replace(/^\//, ''), headers, body: json },
        'null',
      );
    }
    const params: unknown = given[0] ?? {};
    const answer = await calls.call({ account, caller, preferences: preferencesOf(request) }, name, params);
    if (!request.get('satori-pagination')) return sendAnswer(response, answer);
    const page = Page.safeParse(answer.body).data;
    if (!page) throw new ApiError('bad_request', `${name} gives no list`);
    response.json({ data: page.data, next: page.next && [Object.assign({}, params, { next: page.next })] });
  }

  /** `nothing` stands in for an empty answer, on which the npm client would fail. */
  private async callNative(call: NativeRequest, nothing?: string): Promise<void> {
    const { response, account, caller } = this;
    // Even a GET can give away a secret, such as a Discord webhook's token.
    if (caller.readOnly)
      throw new ApiError('forbidden', "this token is read-only, and cannot use the platform's own API");
    const [route = ''] = call.path.split('?');
    if (/(^|[/\\])\.\.?([/\\]|$)/.test(decoded(route)) || /[\\#\s\p{Cc}]/u.test(call.path)) {
      throw new ApiError('bad_request', 'the path must be escaped, and must not hold . or .. as a segment');
    }
    const { client } = account.connection;
    if (!client.native)
      throw new ApiError('not_found', `${account.config.adapter.name} accounts have no API of their own`);
    await requireOnline(account);
    const answer = await client.native(call).catch((error: unknown) => {
      throw error instanceof OutcomeUnknown ? new ApiError('outcome_unknown', error.message) : error;
    });
    if (nothing && answer.status === 204) {
      answer.discard();
      return void response.type('json').send(nothing);
    }
    response.status(answer.status).set(RUNS_NOTHING);
    for (const name of PASSED_OUT) if (answer.header(name)) response.setHeader(name, String(answer.header(name)));
    await pipeline(answer.stream, response).catch(() => {});
  }
}

/** Both forms: `/{platform}/{user id}/{path}` if that is a login, and otherwise `/{path}` with login headers. */
export function internalRoutes(dependencies: ServerDependencies): RequestHandler {
  const { access, accounts, media } = dependencies;
  return async (request, response) => {
    const whole = request.url.slice(1);
    const [, platform = '', userId = '', path = ''] = /^([^/?]+)\/([^/?]+)\/(.+)$/.exec(whole) ?? [];
    const login = [decoded(platform), decoded(userId)] as const;
    const isLogin = accounts.logins.find(...login) !== undefined;
    const file = isLogin ? media.find(`internal:${login.join('/')}/${decoded(path)}`) : undefined;
    if (file?.isUnguessable) {
      access.admitStranger(request);
      requireVerb(request, response, 'GET');
      return sendFile(response, await file.open());
    }

    const caller = access.admit(request);
    if (!isLogin && path && !loginNamedBy(request))
      throw new ApiError('not_found', 'no login has this platform and user id');
    if (whole === '') throw new ApiError('bad_request', "the platform's path is missing");
    const named = isLogin ? accounts.logins.require(...login, caller) : accountOf(request, accounts, caller);
    return atOwner(dependencies, named, request, response, async (account) => {
      const call = new InternalCall(request, response, account, caller);
      if (!isLogin) return call.forward(whole);
      if (path.startsWith('_api/')) return call.callByName(decoded(path.slice('_api/'.length)), dependencies);
      if (path.startsWith('_tmp/')) {
        requireVerb(request, response, 'GET');
        throw new ApiError('not_found', 'there is no such file');
      }
      const unsigned = request.method === 'GET' && file ? await unlessRefused(file.open()) : undefined;
      return unsigned ? sendFile(response, unsigned) : call.forward(path);
    });
  };
}
