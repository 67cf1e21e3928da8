import express, { type Request, type RequestHandler, Router } from 'express';
import type { Account } from '../accounts/account.js';
import type { Accounts } from '../accounts/accounts.js';
import { ApiError } from '../protocol/errors.js';
import { isMethodName, type MethodName } from '../protocol/methods.js';
import type { Calls } from '../relay/calls.js';
import type { Preferences } from '../relay/submissions.js';

/** Holds the longest content even if every character is written as a `\u` escape. */
const LARGEST_BODY = 8 * 1024 * 1024;
const LONGEST_KEY = 255;

function methodOf(request: Request): MethodName {
  const name = String(request.params.method);
  if (!isMethodName(name)) throw new ApiError('unknown_method', `there is no method "${name.slice(0, 100)}"`);
  return name;
}

function accountOf(request: Request, accounts: Accounts): Account {
  // The second of each pair is the header's name in earlier versions of the protocol.
  const platform = request.get('satori-platform') ?? request.get('x-platform');
  const userId = request.get('satori-user-id') ?? request.get('x-self-id');
  if (!platform || !userId) {
    throw new ApiError('bad_request', 'choose a login with the headers Satori-Platform and Satori-User-ID');
  }
  return accounts.withLogin(platform, userId);
}

function preferencesOf(request: Request): Preferences {
  const idempotencyKey = request.get('idempotency-key');
  if (idempotencyKey === '' || (idempotencyKey?.length ?? 0) > LONGEST_KEY) {
    throw new ApiError('bad_request', `Idempotency-Key must have 1 to ${LONGEST_KEY} characters`);
  }
  return { idempotencyKey, isAsync: /(^|,)\s*respond-async\s*($|[,;])/i.test(request.get('prefer') ?? '') };
}

const checkMethod: RequestHandler = (request, response, next) => {
  methodOf(request);
  if (request.method === 'POST') return next();
  response.set('allow', 'POST');
  throw new ApiError('method_not_allowed', 'methods are called with POST');
};

export function satoriRoutes(accounts: Accounts, calls: Calls): Router {
  // Any declared type is read as JSON: `curl -d` calls it a form.
  const readJson = express.json({ limit: LARGEST_BODY, type: () => true, strict: false });
  return Router().all('/:method', checkMethod, readJson, async (request, response) => {
    const account = accountOf(request, accounts);
    const answer = await calls.call(account, methodOf(request), request.body, preferencesOf(request));
    if (answer.isAsync) response.status(202).set('preference-applied', 'respond-async');
    if (answer.isRepeat) response.set('idempotent-replayed', 'true');
    response.json(answer.body);
  });
}
