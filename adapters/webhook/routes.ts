import { type Request, type Response, Router } from 'express';
import {
  ApiError,
  answerIfUnclaimed,
  isSameSecret,
  readPost,
  type TreeMessage,
  toPlainText,
} from '../../src/kit/index.js';
import { readGitHubBody, readSubmission } from './bodies.js';
import { fromGitHub } from './github.js';
import { type Post, toPost } from './inbound.js';
import type { Hook } from './settings.js';
import { requireSignature } from './signature.js';

/** GitHub sends nothing larger. */
const LARGEST_DELIVERY = 25 * 1024 * 1024;
/** Discord's libraries put `/api` and a version first. */
const ADDRESS = '{/api{/v:version}}/webhooks/:room/:token';

/** Each resolves once the change is stored. */
export interface Recipient {
  create(hook: Hook, post: Post, key: string | undefined): Promise<TreeMessage>;
  edit(hook: Hook, id: string, post: Post): Promise<TreeMessage>;
  remove(hook: Hook, id: string): Promise<void>;
}

function described({ room }: Hook, { id, user, content, createdAt }: TreeMessage) {
  const author = { id: room, username: user.name, bot: true };
  return {
    id,
    channel_id: room,
    webhook_id: room,
    author,
    content: toPlainText(content),
    timestamp: new Date(createdAt),
  };
}

function requiredHeader(request: Request, name: string): string {
  const value = request.get(name);
  if (!value) throw new ApiError('bad_request', `the header ${name} is missing`);
  return value;
}

function routesOf(hook: Hook, recipient: Recipient): Router {
  const create = (isSlack: boolean) => async (request: Request, response: Response) => {
    if (request.get('x-github-event')) throw new ApiError('bad_request', 'for GitHub, add /github to this address');
    const { shape, ...post } = toPost(await readSubmission(request, response), isSlack);
    const message = await recipient.create(hook, post, request.get('idempotency-key') ?? post.nonce);
    // Programs check for the answer that they are used to.
    if (shape === 'slack') response.type('text').send('ok');
    else if (shape === 'discord' && !/^(true|1)$/i.test(String(request.query.wait))) response.status(204).end();
    else response.json(described(hook, message));
  };
  return Router()
    .get('/', (_request, response) => {
      response.json({ id: hook.room, type: 1, channel_id: hook.room, name: hook.name ?? hook.room });
    })
    .post('/', create(false))
    .post('/slack', create(true))
    .post('/github', async (request, response) => {
      const bytes = await readPost(request, response, LARGEST_DELIVERY);
      requireSignature(hook.github_secret, bytes, request.get('x-hub-signature-256'));
      const delivery = requiredHeader(request, 'X-GitHub-Delivery');
      const content = fromGitHub(requiredHeader(request, 'X-GitHub-Event'), readGitHubBody(bytes));
      if (!content) return void response.json({ ignored: 'Roomspan shows nothing for this event' });
      const { id } = await recipient.create(hook, { content, name: hook.name ?? 'GitHub' }, `github ${delivery}`);
      response.json({ id });
    })
    .patch('/messages/:id', async (request, response) => {
      const post = toPost(await readSubmission(request, response), false);
      response.json(described(hook, await recipient.edit(hook, request.params.id, post)));
    })
    .delete('/messages/:id', async (request, response) => {
      await recipient.remove(hook, request.params.id);
      response.status(204).end();
    })
    .all('/', (_request, response) => {
      response.set('allow', 'GET, POST');
      throw new ApiError('method_not_allowed', 'a hook takes GET and POST; it is changed in the config file');
    })
    .use(() => {
      throw new ApiError('not_found', 'below a hook are POST /slack and /github, and PATCH and DELETE /messages/ID');
    });
}

/** No body is read before the token is known to be right, and no error repeats the address. */
export function hookRoutes(hooks: Hook[], recipient: Recipient): Router {
  const byRoom = new Map(hooks.map((hook) => [hook.room, { token: hook.token, routes: routesOf(hook, recipient) }]));
  return Router().use(ADDRESS, (request, response, next) => {
    const hook = byRoom.get(String(request.params.room));
    if (hook && isSameSecret(String(request.params.token), hook.token)) return hook.routes(request, response, next);
    answerIfUnclaimed(response, () => {
      throw new ApiError('not_found', 'no hook has this name and token');
    });
    return next();
  });
}
