import { Readable } from 'node:stream';
import express, { type Request, type Response } from 'express';
import { Server } from 'socket.io';
import { onTestFinished } from 'vitest';
import { PIXEL, serve } from '../support/basics.js';
import { Faults } from './faults.js';

const EPOCH = 1_420_070_400_000n;
const CHANNEL_NAME = /^(?=.{1,64}$)[a-z0-9]+(-[a-z0-9]+)*$/;

/** Bifrost's `/api/v1` and its Socket.IO events, neither of which asks who is calling. */
export async function startBifrost() {
  const [app, faults] = [express(), new Faults()];
  const { server, url } = await serve(app);
  const io = new Server(server);
  const drop = () => {
    for (const socket of io.sockets.sockets.values()) socket.conn.close();
  };
  onTestFinished(() => void io.engine.close());

  let last = 0n;
  const nextId = () => {
    const now = (BigInt(Date.now()) - EPOCH) << 22n;
    last = now > last ? now : last + 1n;
    return String(last);
  };
  const [users, guilds, channels, messages]: any[][] = [[], [], [], []];
  const icons = new Map<string, string>();
  const files = new Map([['/images/Cat_Wumpus.svg', Buffer.from('<svg/>')]]);
  const add = <T>(table: T[], row: T) => table[table.push(row) - 1];
  const addIcon = (source: string | Buffer) => {
    const icon_id = nextId();
    const address = typeof source === 'string' ? source : `/icons/${icon_id}f`;
    if (typeof source !== 'string') files.set(address, source);
    icons.set(icon_id, address);
    return { icon_id, url: address };
  };
  const addUser = (name: string, email: string, icon_id = addIcon(PIXEL).icon_id) =>
    add(users, { user_id: nextId(), name, discriminator: users.length, email, icon_id });
  const [bot, person] = [addUser('Bridge', 'bridge@example.org'), addUser('Bifrost User', 'user@example.org')];
  const guild = add(guilds, { guild_id: nextId(), name: 'Guild', icon_id: bot.icon_id });
  const addChannel = (name: string, guild_id = guild.guild_id) =>
    add(channels, { guild_id, channel_id: nextId(), name, position: channels.length });
  const channel = addChannel('general');

  /** Neither the channel nor the author has to exist. */
  const store = (body: unknown, author_id: unknown = person.user_id, channel_id: unknown = channel.channel_id) => {
    if (![body, author_id, channel_id].every((value) => typeof value === 'string')) return undefined;
    return add(messages, { channel_id, bucket: 2080, author_id, message_id: nextId(), body });
  };
  const say = (...fields: Parameters<typeof store>) => {
    const row = store(...fields);
    if (row) io.to(row.channel_id).emit('message', row);
    return row;
  };
  let losesEcho = false;
  io.on('connection', (socket) => {
    socket.on('new room', (room) => socket.join(room)).on('old room', (room) => socket.leave(room));
    socket.on('chatMessage', ({ body, author_id = null, channel_id = null }) => {
      (losesEcho ? store : say)(body, author_id, channel_id);
      if (losesEcho) drop();
      losesEcho = false;
    });
  });

  const lacks = (request: Request, response: Response, ...names: string[]) => {
    const missing = names.filter((name) => request.body?.[name] === undefined);
    if (missing.length > 0) response.status(400).json(missing.map((name) => `${name} is missing`));
    return missing.length > 0;
  };
  const give = (response: Response, id: unknown, row: unknown) =>
    row ? response.json(row) : response.sendStatus(String(id) < nextId() ? 410 : 404);
  const done = (response: Response, event: string) => {
    response.sendStatus(204);
    io.emit(event);
  };
  const userAt = ({ params }: Request) => users.find(({ user_id }) => user_id === params.id);
  const channelAt = ({ params }: Request) =>
    channels.find(({ guild_id, channel_id }) => guild_id === params.guild && channel_id === params.id);
  const api = express
    .Router()
    .get('/users', (_, response) => response.json(users))
    .get('/users/:id', (request, response) => give(response, request.params.id, userAt(request)))
    .post('/users', (request, response) => {
      if (lacks(request, response, 'name', 'icon_id', 'email', 'password')) return;
      const user = { ...addUser(request.body.name, request.body.email, request.body.icon_id), password: '$argon2id$' };
      response.status(201).json(user);
      io.emit('create user', user);
    })
    .put('/users/:id', (request, response) => {
      const user = userAt(request);
      // Cassandra wants the whole key, which has the address in it.
      if (!user || request.body.email === undefined) return response.status(400).json({ name: 'ResponseError' });
      Object.assign(user, { name: request.body.name ?? user.name, icon_id: request.body.icon_id ?? user.icon_id });
      return done(response, 'update user');
    })
    .post('/icons', async (request, response) => {
      const headers = { 'content-type': request.get('content-type') ?? '' };
      const form = request.is('multipart') && new globalThis.Response(Readable.toWeb(request) as any, { headers });
      const file: any = form && (await form.formData()).get('icon');
      const source = file ? Buffer.from(await file.arrayBuffer()) : request.body?.url;
      return source ? response.status(201).json(addIcon(source)) : response.status(400).json(['no image or URL']);
    })
    .get('/icons/:id', ({ params: { id } }, response) =>
      icons.has(id) ? response.redirect(301, icons.get(id) as string) : give(response, id, undefined),
    )
    .get('/guilds', (_, response) => response.json(guilds))
    .get('/guilds/:id', ({ params: { id } }, response) =>
      give(
        response,
        id,
        guilds.find(({ guild_id }) => guild_id === id),
      ),
    )
    .get('/guilds/:guild/text-channels', ({ params }, response) =>
      response.json(channels.filter(({ guild_id }) => guild_id === params.guild)),
    )
    .post('/guilds/:guild/text-channels', (request, response) => {
      if (lacks(request, response, 'name')) return;
      if (!CHANNEL_NAME.test(request.body.name)) return void response.status(500).json(['Channel name must be a-z']);
      const made = addChannel(request.body.name, request.params.guild);
      response.status(201).json(made);
      io.emit('create channel', made);
    })
    .put('/guilds/:guild/text-channels/:id', (request, response) => {
      const { name = '' } = request.body;
      if (!channelAt(request) || !CHANNEL_NAME.test(name)) return response.status(400).json(['cannot be updated']);
      channelAt(request).name = name;
      return done(response, 'update channel');
    })
    .delete('/guilds/:guild/text-channels/:id', (request, response) => {
      if (channelAt(request)) channels.splice(channels.indexOf(channelAt(request)), 1);
      done(response, 'delete channel');
    })
    .get('/text-channels/:id/messages', ({ params: { id }, query }, response) => {
      const { before, after, limit } = query as Record<string, string | undefined>;
      if (!limit) return response.status(500).json(["'limit' must be specified"]);
      const now = BigInt(nextId());
      const latest = before && BigInt(before) < now ? BigInt(before) : now;
      const earliest = after && BigInt(after) > BigInt(id) ? BigInt(after) : BigInt(id);
      if (earliest > latest) return response.status(500).json([`The earliest acceptable timestamp is too late`]);
      const rows = messages.filter(
        ({ channel_id, message_id }) =>
          channel_id === id && BigInt(message_id) >= earliest && BigInt(message_id) <= latest,
      );
      return response.json(after && !before ? rows.slice(0, Number(limit)) : rows.slice(-Number(limit)));
    });
  app.use(express.json(), faults.middleware).use('/api/v1', api);
  app.use(({ path }, response, next) => (files.has(path) ? response.send(files.get(path)) : next()));

  return {
    url,
    io,
    faults,
    bot,
    person,
    guild,
    channel,
    users,
    messages,
    addChannel,
    say,
    /** As a POST to the REST API does: without an event. */
    store,
    drop,
    iconOf: ({ icon_id }: any) => files.get(icons.get(icon_id) ?? ''),
    /** The next message is stored, and the connection breaks before its echo. */
    loseNextEcho() {
      losesEcho = true;
    },
    account: { adapter: 'bifrost', api_url: url, user_id: bot.user_id },
  };
}
