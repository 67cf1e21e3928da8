import express from 'express';
import { PIXEL, serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { serveSockets } from '../sockets.js';
import { methodsOf, type Quirks } from './methods.js';
import { BOT, refuse, SlackError, TEAM, World } from './world.js';

// Written from Slack's reference of methods, events and blocks, and from the types of its SDK.

export const BOT_TOKEN = 'xoxb-of-the-stand-in';
export const APP_TOKEN = 'xapp-of-the-stand-in';
export const SLACK = { platform: 'slack', userId: BOT };
export const POST_MESSAGE = /chat\.postMessage/;

export async function startSlack() {
  const faults = new Faults();
  const tokens = { bot: BOT_TOKEN, app: APP_TOKEN };
  const tickets = new Set<string>();
  /** By id. They are sent again on the next connection. */
  const unacknowledged = new Map<string, object>();
  let count = 0;

  /** Slack sends each frame over only one of an app's connections. */
  const send = (frame: object | string) =>
    [...sockets.clients].at(-1)?.send(typeof frame === 'string' ? frame : JSON.stringify(frame));
  const deliver = (type: string, payload: unknown) => {
    if (sockets.clients.size === 0) return;
    const envelope = { envelope_id: `envelope-${++count}`, type, payload, retry_attempt: 0 };
    unacknowledged.set(envelope.envelope_id, envelope);
    send(envelope);
  };
  const world = new World((event) =>
    deliver('events_api', { type: 'event_callback', team_id: TEAM, event_id: `Ev${++count}`, event }),
  );
  const quirks: Quirks = { scopes: new Set(), largestPage: 999, scan: Promise.resolve() };
  const methods = methodsOf(world, quirks);
  quirks.scopes = new Set([...Object.values(methods).map(([scope]) => scope), 'chat:write.customize', 'groups:read']);

  const answer = (name: string, token: string | undefined, args: object, isLost: boolean) => {
    if (!token) refuse('not_authed');
    if (token !== tokens.bot && token !== tokens.app) refuse('invalid_auth');
    if ((name === 'apps.connections.open') !== (token === tokens.app)) refuse('not_allowed_token_type');
    if (name === 'apps.connections.open') {
      const link = `/link/?ticket=${++count}`;
      tickets.add(link);
      return { url: url.replace('http', 'ws') + link };
    }
    const [scope, method] = methods[name] ?? refuse('unknown_method');
    if (scope && !quirks.scopes.has(scope)) refuse('missing_scope', { needed: scope });
    return method(args, isLost);
  };

  const app = express()
    .use(express.urlencoded({ limit: '1mb' }), faults.middleware)
    .all('/api/:method', (request, response) => {
      const token = request.get('authorization')?.replace('Bearer ', '');
      const args = { ...request.query, ...request.body };
      response.set('x-oauth-scopes', [...quirks.scopes].filter(Boolean).join(','));
      try {
        response.json({ ok: true, ...answer(request.params.method, token, args, Boolean(response.locals.isFaulted)) });
      } catch (error) {
        if (!(error instanceof SlackError)) throw error;
        response.json({ ok: false, error: error.message, ...error.more });
      }
    })
    .post('/upload/v1/:id', express.raw({ type: () => true, limit: '10mb' }), (request, response) => {
      const file = world.files.get(request.params.id);
      if (file?.shown.size !== request.body.length) return void response.sendStatus(400);
      file.bytes = request.body;
      response.send(`OK - ${file.bytes.length}`);
    })
    .get('/files-pri/:id/:name', (request, response) => {
      const file = world.files.get(request.params.id.replace(`${TEAM}-`, ''));
      if (request.get('authorization') !== `Bearer ${tokens.bot}` || !file?.bytes) response.redirect('/signin');
      else response.type(file.shown.mimetype).send(file.bytes);
    })
    .get('/signin', (_request, response) => void response.send('<html>Sign in</html>'))
    .get('/avatars/:name', (_request, response) => void response.type('png').send(PIXEL));
  const { server, url } = await serve(app);
  world.url = url;

  const sockets = serveSockets(
    server,
    (socket) => {
      socket.on('message', (data) => unacknowledged.delete(JSON.parse(String(data)).envelope_id));
      send({ type: 'hello', num_connections: sockets.clients.size });
      for (const envelope of unacknowledged.values()) send({ ...envelope, retry_attempt: 1, retry_reason: 'timeout' });
    },
    { verifyClient: ({ req }: any) => tickets.delete(req.url) },
  );

  const account = {
    adapter: 'slack',
    bot_token: BOT_TOKEN,
    app_token: APP_TOKEN,
    api_url: `${url}/api`,
    rate_limit: 'off',
  };
  return { world, faults, quirks, tokens, unacknowledged, send, deliver, sockets, account };
}
