import { randomBytes } from 'node:crypto';
import express from 'express';
import { PIXEL, serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { serveXmpp } from '../xmpp-stream.js';
import { chatRoutes, refuse } from './chat.js';
import { APP, BOT, DOMAIN, World } from './world.js';

// The server is closed. This is written from the vendor's manual at 7c2ce6a and its SDK 6.1.2.

export const CUBE = { platform: 'connectycube', userId: BOT };
export const AUTH_KEY = '29WfrNWdvkhmX6V';
export const PASSWORD = 'pass wörd 日本';
export const SEND_MESSAGE = /^POST \/chat\/Message /;

/** The bucket, on a host of its own. */
async function startStorage(world: World) {
  const faults = new Faults();
  const app = express().use(faults.middleware);
  app.use((request, response, next) => (request.get('cb-token') ? response.status(400).end() : next()));
  app.post('/bucket', express.raw({ type: 'multipart/form-data', limit: '100mb' }), async (request, response) => {
    if (!request.get('content-length')) return response.status(411).end();
    const headers = { 'content-type': request.get('content-type') ?? '' };
    const form = await new Response(request.body, { headers }).formData();
    const blob = world.blobs.find(({ uid }) => uid === form.get('key'));
    const isSigned = form.get('policy') === 'c2ln+bmVk==' && form.get('Content-Type') === blob?.content_type;
    if (!isSigned || [...form.keys()].at(-1) !== 'file') return response.status(403).end();
    blob.bytes = Buffer.from(await (form.get('file') as File).arrayBuffer());
    response.status(201).type('xml').send(`<PostResponse><Key>${blob.uid}</Key></PostResponse>`);
  });
  app.get('/bucket/:uid', ({ params, query }, response) => {
    const { content_type, bytes } = world.blobs.find(({ uid }) => uid === params.uid);
    return query['X-Amz-Signature'] ? response.type(content_type).send(bytes) : response.status(403).end();
  });
  return { faults, bucket: `${(await serve(app)).url}/bucket` };
}

export async function startConnectyCube() {
  const [world, faults, tokens] = [new World(), new Faults(), new Set<string>()];
  world.users[1].avatar = world.addBlob('me.png', 'image/png', PIXEL).uid;
  const storage = await startStorage(world);
  const app = express().use(express.json({ limit: '5mb' }), faults.middleware);
  // Users and blobs have numbers, which can be too large for JavaScript's.
  app.set('json replacer', function (this: any, key: string, value: unknown) {
    const isId = /^(id|user_id|sender_id|\d+)$/.test(key) && !('type' in this && 'id' in this);
    return isId && typeof value === 'string' && /^\d{1,20}$/.test(value) ? `#number${value}` : value;
  });
  app.use((_request, response, next) => {
    const send = response.send.bind(response);
    response.send = (body) => send(typeof body === 'string' ? body.replace(/"#number(\d+)"/g, '$1') : body);
    next();
  });

  app.post('/session', ({ body: { application_id, auth_key, user } }, response) => {
    if (String(application_id) !== APP || auth_key !== AUTH_KEY)
      return refuse(response, 422, `No application found for ${auth_key}`);
    if (user?.login !== 'roomspan' || user.password !== PASSWORD) return refuse(response, 401, 'Unauthorized');
    const token = randomBytes(18).toString('hex');
    tokens.add(token);
    response.status(201).json({ session: { id: '111', user_id: BOT, token, user: world.users[0] } });
  });
  app.use((request, response, next) =>
    tokens.has(request.get('cb-token') ?? '')
      ? next()
      : response.status(401).json({ errors: { base: ['Required session does not exist'] } }),
  );
  app.get('/users/v2', ({ query }, response) => {
    const ids = [query['id[in][]'] ?? query.id ?? []].flat();
    if (ids.length === 0) return refuse(response, 422, 'Query needs a stand-alone field');
    response.json({ limit: 100, skip: 0, items: world.users.filter(({ id }) => ids.includes(id)).slice(0, 100) });
  });
  app.use('/chat', chatRoutes(world));

  app.post('/blobs', ({ body: { blob: { name, content_type } = {} as any } }, response) => {
    if (!name || name.length > 100 || !content_type) return refuse(response, 422, 'Validation failed');
    const blob = world.addBlob(name, content_type);
    const form = new URLSearchParams({ 'Content-Type': content_type, key: blob.uid, policy: 'c2ln+bmVk==' });
    response.status(201).json({ blob: { ...blob, blob_object_access: { params: `${storage.bucket}?${form}` } } });
  });
  app.put('/blobs/:id/complete', ({ params, body }, response) => {
    const blob = world.blobs.find(({ id }) => id === params.id);
    if (!blob?.bytes || Number(body.blob?.size) !== blob.bytes.length) return refuse(response, 422, 'Wrong size');
    blob.isComplete = true;
    response.end();
  });
  app.get('/blobs/:id', ({ params }, response) => {
    const { bytes, isComplete, ...blob } = world.blobs.find(({ id }) => id === params.id) ?? {};
    return isComplete ? response.json({ blob }) : refuse(response, 404, 'Not found');
  });
  app.get('/blobs/:uid/download', ({ params }, response) =>
    world.blobs.some(({ uid, isComplete }) => uid === params.uid && isComplete)
      ? response.redirect(301, `${storage.bucket}/${params.uid}?X-Amz-Signature=1`)
      : refuse(response, 404, 'Not found'),
  );

  const { server, url } = await serve(app);
  const xmpp = await serveXmpp(server, {
    domain: DOMAIN,
    accepts: (username, password) => username === `${BOT}-${APP}` && password === PASSWORD,
    receive: (session, stanza) => world.receive(session, stanza),
  });
  world.sessions = xmpp.sessions;
  const account = {
    adapter: 'connectycube',
    application_id: APP,
    auth_key: AUTH_KEY,
    login: 'roomspan',
    password: PASSWORD,
    api_url: url,
    chat_url: xmpp.addresses.ws,
    chat_domain: DOMAIN,
  };
  return { account, world, faults, storage, tokens, xmpp };
}
