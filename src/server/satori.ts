import { type Request, type Response, Router } from 'express';
import type { Scope } from '../config/server.js';
import { DeadLetterChoice, DeadLetterQuery } from '../protocol/dead-letters.js';
import { ApiError } from '../protocol/errors.js';
import { isMethodName } from '../protocol/methods.js';
import { readBody } from '../protocol/params.js';
import { QueueChoice, QueueQuery } from '../protocol/queue.js';
import { type Meta, Webhook } from '../protocol/signals.js';
import { type Answer, requireWriter } from '../relay/api/calls.js';
import type { Queue } from '../relay/api/queue.js';
import type { Preferences } from '../relay/api/submissions.js';
import { accountOf } from './access.js';
import { readJsonBody } from './bodies.js';
import type { ServerDependencies } from './dependencies.js';
import { atOwner } from './forwarding.js';
import { requireVerb } from './guards.js';
import { receiveUploads } from './uploads.js';

const LONGEST_KEY = 255;

export function preferencesOf(request: Request): Preferences {
  const idempotencyKey = request.get('idempotency-key');
  if (idempotencyKey === '' || (idempotencyKey?.length ?? 0) > LONGEST_KEY) {
    throw new ApiError('bad_request', `Idempotency-Key must have 1 to ${LONGEST_KEY} characters`);
  }
  return { idempotencyKey, isAsync: /(^|,)\s*respond-async\s*($|[,;])/i.test(request.get('prefer') ?? '') };
}

export function sendAnswer(response: Response, answer: Answer): void {
  if (answer.isAsync) response.status(202).set('preference-applied', 'respond-async');
  if (answer.isRepeat) response.set('idempotent-replayed', 'true');
  response.json(answer.body);
}

export function metaFor(scope: Scope, { accounts, media }: ServerDependencies): Meta {
  return { logins: accounts.logins.list(scope), proxy_urls: media.proxied };
}

/** Satori's methods, and those that concern no login. */
export function satoriRoutes(dependencies: ServerDependencies, queue: Queue): Router {
  const { access, accounts, bridgeDirectory, calls, deadLetters, media, webhooks } = dependencies;
  return Router().all('/*name', async (request, response) => {
    const caller = access.admit(request);
    const name = request.path.slice(1).replace(/\/$/, '');
    const readPost = () => {
      requireVerb(request, response, 'POST');
      return readJsonBody(request, response);
    };
    switch (name) {
      case 'meta':
        await readPost();
        return response.json(metaFor(caller, dependencies));
      case 'bridge.list':
        await readPost();
        return response.json(bridgeDirectory.listBridges(caller));
      case 'meta/webhook.create':
      case 'meta/webhook.delete': {
        const { url, token } = readBody(Webhook, await readPost());
        requireWriter(caller);
        await (name.endsWith('create') ? webhooks.create(caller, url, token) : webhooks.remove(caller, url));
        return response.json({});
      }
      case 'queue.list':
        return response.json(await queue.list(caller, readBody(QueueQuery, await readPost())));
      case 'queue.drop': {
        const choice = readBody(QueueChoice, await readPost());
        requireWriter(caller);
        return response.json(await queue.drop(caller, choice));
      }
      case 'dead_letter.list':
        return response.json(await deadLetters.list(caller, readBody(DeadLetterQuery, await readPost()).next));
      case 'dead_letter.retry':
      case 'dead_letter.drop': {
        const choice = readBody(DeadLetterChoice, await readPost());
        requireWriter(caller);
        return response.json({
          count: await deadLetters[name === 'dead_letter.drop' ? 'drop' : 'retry'](caller, choice),
        });
      }
      case 'upload.create': {
        requireVerb(request, response, 'POST');
        const account = accountOf(request, accounts, caller);
        requireWriter(caller);
        return response.type('json').send(await receiveUploads(request, (upload) => media.upload(account, upload)));
      }
      case 'events':
        throw new ApiError('bad_request', 'this is the event stream; connect to it with a WebSocket');
    }
    if (!isMethodName(name)) throw new ApiError('unknown_method', `there is no method "${name.slice(0, 100)}"`);
    const body = await readPost();
    return atOwner(dependencies, accountOf(request, accounts, caller), request, response, async (account) =>
      sendAnswer(response, await calls.call({ account, caller, preferences: preferencesOf(request) }, name, body)),
    );
  });
}
