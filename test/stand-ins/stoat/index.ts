import express, { type ErrorRequestHandler, type RequestHandler, Router } from 'express';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { PIXEL, serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { readForm } from '../forms.js';
import { messageRoutes } from './messages.js';
import { channelRoutes, serverRoutes } from './servers.js';
import { BOT, found, SERVER, STOAT_TOKEN, StoatError, World } from './world.js';

export const STOAT = { platform: 'stoat', userId: BOT._id };
export const SEND_MESSAGE = /^POST \/api\/channels\/\w+\/messages /;

const answerError: ErrorRequestHandler = (error, _request, response, next) => {
  if (!(error instanceof StoatError)) return next(error);
  response.status(error.status).json({ type: error.type, ...error.more, location: 'stand-in' });
};

/** Fixed windows, with the server's buckets and headers. */
class RateLimits {
  isOn = true;
  refusals = 0;
  windowMs = 10_000;
  private readonly windows = new Map<string, { endsAt: number; used: number }>();

  admit: RequestHandler = ({ method, path }, response, next) => {
    const [, kind, id, rest] = path.split('/');
    const name = kind === 'channels' && method === 'POST' && rest === 'messages' ? 'messaging' : kind;
    const limit = { messaging: 10, channels: 15, servers: 5, attachments: 10 }[name] ?? 20;
    const bucket = `${name} ${kind === 'users' ? '' : id}`;
    const now = Date.now();
    const open = this.windows.get(bucket);
    const window = open && open.endsAt > now ? open : { endsAt: now + this.windowMs, used: 0 };
    if (!this.isOn) return next();
    this.windows.set(bucket, window);
    response.set({
      'x-ratelimit-limit': String(limit),
      'x-ratelimit-bucket': name,
      'x-ratelimit-remaining': String(Math.max(0, limit - ++window.used)),
      'x-ratelimit-reset-after': String(window.endsAt - now),
    });
    if (window.used <= limit) return next();
    this.refusals++;
    response.status(429).json({ retry_after: window.endsAt - now });
  };
}

/** A self-hosted Stoat's API, events and file service on loopback, for the length of one test. */
export async function startStoat() {
  const [world, faults, limits, nonces] = [new World(), new Faults(), new RateLimits(), new Set<string>()];
  const app = express();
  const { server, url } = await serve(app);
  const authenticate: RequestHandler = (request, _response, next) => {
    if (request.get('x-bot-token') !== world.token) throw new StoatError(401, 'NotAuthenticated');
    next();
  };

  const api = Router()
    .get('/', (_request, response) => {
      const features = {
        autumn: { enabled: true, url: `${url}/autumn` },
        limits: { default: world.limits, new_user: world.limits },
      };
      response.json({ revolt: '0.15.1', ws: `${url.replace('http', 'ws')}/ws`, features });
    })
    .use(authenticate, limits.admit)
    .get('/users/@me', (_request, response) => void response.json(BOT))
    .get(
      '/users/:id',
      ({ params }, response) => void response.json(found(world.users.find(({ _id }) => _id === params.id))),
    )
    .get('/users/:id/dm', ({ params }, response) => {
      found(world.users.find(({ _id }) => _id === params.id));
      world.channels.push({
        channel_type: 'DirectMessage',
        _id: world.nextId(),
        active: true,
        recipients: [BOT._id, params.id],
      });
      response.json(world.channels.at(-1));
    })
    .use('/channels/:id', ({ params }, response, next) => {
      response.locals.channel = found(world.channels.find(({ _id }) => _id === params.id));
      next();
    })
    .use('/channels/:id/messages', messageRoutes(world, nonces))
    .use('/channels/:id', channelRoutes(world))
    .use(`/servers/${SERVER}`, serverRoutes(world))
    .use(() => found(undefined));

  const autumn = Router()
    .post('/attachments', authenticate, limits.admit, ...readForm, (_request, response) => {
      const [{ field, name, type, bytes }] = response.locals.files;
      const max = world.limits.file_upload_size_limits.attachments;
      if (field !== 'file' || bytes.length === 0) throw new StoatError(422, 'FileTooSmall');
      if (bytes.length > max) throw new StoatError(422, 'FileTooLarge', { max });
      response.json({ id: world.upload(name, type, bytes)._id });
    })
    .get('/attachments/:id/:name', ({ params }, response) => {
      const { content_type, bytes } = found(world.files.get(params.id));
      response.type(content_type).send(bytes);
    })
    // Without a file's name, the address gives a preview.
    .get('/:tag/:id', (_request, response) => void response.type('png').send(PIXEL));

  app.use(express.json(), faults.middleware).use('/api', api).use('/autumn', autumn).use(answerError);

  const sockets = new WebSocketServer({ server, path: '/ws' }).on('connection', (socket) => {
    const send = (event: object) => socket.send(JSON.stringify(event));
    socket.on('error', () => {}).on('close', () => world.off('event', send));
    socket.on('message', (text) => {
      const frame = JSON.parse(String(text));
      if (frame.type === 'Ping') send({ type: 'Pong', data: frame.data });
      if (/Typing$/.test(frame.type)) world.typing.push(`${frame.type} ${frame.channel}`);
      if (frame.type !== 'Authenticate') return;
      if (frame.token !== world.token) return send({ type: 'Error', data: { type: 'InvalidSession' } });
      const { server, channels, emojis } = world;
      send({ type: 'Authenticated' });
      send({ type: 'Ready', users: [BOT], servers: [server], channels, members: world.members.slice(0, 1), emojis });
      world.on('event', send);
    });
  });
  const drop = () => {
    for (const socket of sockets.clients) socket.terminate();
  };
  /** Leaves every connection open, with nothing passing in either direction. */
  const freeze = () => {
    world.removeAllListeners('event');
    for (const socket of sockets.clients) socket.pause();
  };
  onTestFinished(drop);
  return {
    url,
    world,
    faults,
    limits,
    nonces,
    drop,
    freeze,
    account: { adapter: 'stoat', token: STOAT_TOKEN, api_url: `${url}/api` },
  };
}
