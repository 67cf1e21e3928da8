import express from 'express';
import { WebSocketServer } from 'ws';
import { PIXEL, serve } from '../support/basics.js';
import { Faults } from './faults.js';

const TOKEN = 'koishi-token-must-stay-secret';
export const QQ = { platform: 'qq', userId: '10001' };

/**
 * A Satori server with the habits of Koishi's: it lives under /satori, knows no idempotency keys, splits text from
 * images, refuses its own addresses at the proxy, and counts events from 1 in each run.
 */
export async function startKoishi(
  features = ['message.create', 'message.delete', 'message.update', 'reaction.create', 'guild.get'],
) {
  const faults = new Faults();
  const login = {
    sn: 1,
    status: 1,
    adapter: 'onebot',
    platform: QQ.platform,
    user: { id: QQ.userId, name: 'bot' },
    features,
  };
  const messages: { id: string; content: string }[] = [];
  const uploads: Buffer[] = [];
  const identifies: any[] = [];
  let frames: string[] = [];
  const app = express();
  const { server, url } = await serve(app);
  const sockets = new WebSocketServer({ server, path: '/satori/v1/events' });

  /** A string is sent as it is, after the fields that every event has. */
  const raise = (event: object | string) => {
    const shared = JSON.stringify({ sn: frames.length + 1, timestamp: Date.now(), login });
    const own = typeof event === 'string' ? event : JSON.stringify(event);
    frames.push(`{"op":0,"body":${shared.slice(0, -1)},${own.slice(1)}}`);
    for (const socket of sockets.clients)
      if (identifies.some((identify) => identify.socket === socket)) socket.send(frames.at(-1) as string);
  };
  const say = (
    id: string,
    content: string,
    user: object = { id: '20002', name: 'QQ User' },
    type = 'message-created',
  ) => raise({ type, channel: { id: 'group', type: 0 }, guild: { id: 'group' }, user, message: { id, content } });

  sockets.on('connection', (socket) =>
    socket.on('message', (data) => {
      const { op, body } = JSON.parse(String(data));
      if (op === 1) return socket.send('{"op":2,"body":{}}');
      if (body.token !== TOKEN) return socket.close(4004, 'invalid token');
      identifies.push({ ...body, socket });
      socket.send(
        JSON.stringify({
          op: 4,
          body: { logins: [{ sn: 0, status: 2 }, login], proxy_urls: ['https://hotlink.example/'] },
        }),
      );
      for (const frame of frames.slice(body.sn ?? frames.length)) socket.send(frame);
    }),
  );

  const api = express
    .Router()
    .get(
      '/proxy/*url',
      ({ url }, response) =>
        void (url.startsWith('/proxy/https://hotlink.example/')
          ? response.type('png').send(PIXEL)
          : response.sendStatus(403)),
    )
    .get('/internal/qq/10001/image/:id', (_request, response) => void response.type('png').send(PIXEL))
    .use((request, response, next) =>
      request.get('authorization') === `Bearer ${TOKEN}` ? next() : void response.sendStatus(403),
    )
    .post('/upload.create', express.raw({ type: () => true }), async (request, response) => {
      const form = await new Response(request.body, {
        headers: { 'content-type': String(request.get('content-type')) },
      }).formData();
      uploads.push(Buffer.from(await (form.get('file') as Blob).arrayBuffer()));
      response.json({ file: `internal:qq/10001/_tmp/${uploads.length}` });
    })
    .post('/message.create', ({ body }, response) => {
      const pieces: string[] = body.content.split(/(<img[^>]*>)/).filter(Boolean);
      const sent = pieces.map((content, index) => ({ id: `m${faults.requests.length}-${index}`, content }));
      messages.push(...sent);
      for (const { id, content } of sent) say(id, content, login.user);
      response.json(sent);
    })
    .post('/message.delete', ({ body }, response) => {
      messages.splice(
        messages.findIndex(({ id }) => id === body.message_id),
        1,
      );
      response.end();
    })
    .post(
      '/guild.get',
      (_request, response) =>
        void response.type('json').send('{"id":1122334455667788991,"name":null,"avatar":"internal:qq/10001/image/g"}'),
    )
    .post(['/message.update', '/reaction.create'], (_request, response) => void response.end())
    .use((_request, response) => void response.sendStatus(500));
  app.use('/satori/v1', express.json(), faults.middleware, api);

  return {
    account: { adapter: 'satori', endpoint: `${url}/satori`, token: TOKEN, platform: QQ.platform, user_id: QQ.userId },
    login,
    faults,
    messages,
    uploads,
    identifies,
    raise,
    say,
    /** With `restart`, it also forgets its events. */
    drop({ restart = false } = {}) {
      for (const socket of sockets.clients) socket.terminate();
      if (restart) frames = [];
    },
  };
}
