import { type ErrorRequestHandler, Router } from 'express';
import { channelSettingRoutes, markRoutes } from './channels.js';
import { guildRoutes } from './guilds.js';
import { acceptContent, acceptFiles, checkAvatar, checkName, invalid, type RateLimits } from './rules.js';
import { APPLICATION, BOT, DiscordError, GUILD, user, type World } from './world.js';

const EVERYTHING = ['users', 'roles', 'everyone'];

function webhookRoutes(world: World, limits: RateLimits): Router {
  const own = ({ webhook, channelId }: any, id: string) =>
    world.message(id, (message) => message.webhook_id === webhook.id && message.channel_id === channelId);
  return Router({ mergeParams: true })
    .use((request: any, response, next) => {
      const webhook = world.webhooks.find(({ id }) => id === request.params.id);
      if (!webhook) throw new DiscordError(404, 10015, 'Unknown Webhook');
      if (webhook.token !== request.params.token) throw new DiscordError(401, 50027, 'Invalid Webhook Token');
      const { thread_id } = request.query;
      if (thread_id && world.channel(thread_id).parent_id !== webhook.channel_id)
        throw new DiscordError(400, 10003, 'Unknown Channel');
      Object.assign(response.locals, { webhook, channelId: thread_id ?? webhook.channel_id });
      if (limits.admit(response, `webhook-${request.method}`, webhook.id, 5, 2000)) next();
    })
    .post('/', ({ body, query }, response) => {
      const { id, channel_id, name, application_id } = response.locals.webhook;
      if (!limits.admit(response, 'webhooks-of-channel', channel_id, 30, 60_000, 'shared')) return;
      if (body.username !== undefined) checkName(world, 'username', body.username);
      if (body.avatar_url !== undefined) checkAvatar(body.avatar_url);
      // Like Discord, this ignores `nonce` and `message_reference`.
      const attachments = acceptFiles(world, body, response.locals.files);
      const content = acceptContent(world, body, ['users'], attachments.length > 0);
      const opensPost = world.channel(response.locals.channelId).type === 15;
      if (opensPost !== Boolean(body.thread_name))
        throw new DiscordError(400, opensPost ? 220001 : 220003, 'thread_name');
      const post = opensPost && world.openThread(body.thread_name, { parent_id: channel_id }).id;
      const where = post ? { id: post, channel_id: post } : { channel_id: response.locals.channelId };
      const author = user(id, body.username ?? name, { bot: true, discriminator: '0000' });
      const message = world.post({ ...where, content, attachments, author, webhook_id: id, application_id });
      Object.defineProperty(message, 'avatarUrl', { value: body.avatar_url });
      if (query.wait === 'true') response.json(message);
      else response.status(204).end();
    })
    .patch('/messages/:message', ({ params, body }, response) => {
      const { id, attachments } = own(response.locals, params.message);
      response.json(world.edit(id, acceptContent(world, body, ['users'], attachments.length > 0)));
    })
    .delete('/messages/:message', ({ params }, response) => {
      world.remove(own(response.locals, params.message).id);
      response.status(204).end();
    });
}

function channelRoutes(world: World, limits: RateLimits): Router {
  const inChannel = (params: any) => world.message(params.message, (message) => message.channel_id === params.channel);
  return Router({ mergeParams: true })
    .use((request: any, response, next) => {
      response.locals.channel = world.channel(request.params.channel);
      const isWrite = request.method !== 'GET' && /^\/messages(\/\d+)?$/.test(request.path);
      if (!isWrite || limits.admit(response, `messages-${request.method}`, request.params.channel, 5, 5000)) next();
    })
    .use(channelSettingRoutes(world), markRoutes(world))
    .get('/webhooks', (_request, response) => {
      world.require('MANAGE_WEBHOOKS');
      response.json(world.webhooks.filter(({ channel_id }) => channel_id === response.locals.channel.id));
    })
    .post('/webhooks', ({ body }, response) => {
      const channel_id = response.locals.channel.id;
      world.require('MANAGE_WEBHOOKS');
      checkName(world, 'name', body.name ?? '');
      if (world.webhooks.filter((webhook) => webhook.channel_id === channel_id).length >= 15) {
        throw new DiscordError(400, 30007, 'Maximum number of webhooks reached (15)');
      }
      const id = world.nextId();
      const owner = { application_id: APPLICATION, user: BOT, guild_id: GUILD };
      world.webhooks.push({
        ...owner,
        id,
        type: 1,
        channel_id,
        name: body.name,
        avatar: null,
        token: `webhook-secret-${id}`,
      });
      response.json(world.webhooks.at(-1));
    })
    .get('/messages', ({ query }: any, response) => {
      const limit = Number(query.limit ?? 50);
      if (!(limit >= 1 && limit <= 100)) throw invalid('limit', 'NUMBER_TYPE_MAX', 'Must be 1 to 100.');
      const readable = world.permissions.has('READ_MESSAGE_HISTORY') ? world.messages : [];
      const all = readable.filter(({ channel_id }) => channel_id === response.locals.channel.id);
      const page = query.after
        ? all.filter(({ id }) => BigInt(id) > BigInt(query.after)).slice(0, limit)
        : all.filter(({ id }) => !query.before || BigInt(id) < BigInt(query.before)).slice(-limit);
      response.json(page.reverse().map((message) => world.withReactions(message)));
    })
    .post('/messages', ({ body }, response) => {
      world.require('SEND_MESSAGES');
      const { nonce, message_reference: reference } = body;
      if (String(nonce ?? '').length > 25) throw invalid('nonce', 'BASE_TYPE_MAX_LENGTH', 'Must be 25 or fewer.');
      const earlier = body.enforce_nonce && world.messages.find((message) => nonce && message.nonce === nonce);
      if (earlier) return void response.json(earlier);
      const isMissing = reference && !world.messages.some(({ id }) => id === reference.message_id);
      if (reference && (!/^\d+$/.test(reference.message_id) || (isMissing && reference.fail_if_not_exists !== false))) {
        throw invalid('message_reference', 'MESSAGE_REFERENCE_UNKNOWN_MESSAGE', 'Unknown message');
      }
      if (response.locals.channel.type === 15)
        throw new DiscordError(400, 50008, 'Cannot send messages in a non-text channel');
      if (response.locals.files.length > 0) world.require('ATTACH_FILES');
      const attachments = acceptFiles(world, body, response.locals.files);
      const content = acceptContent(world, body, EVERYTHING, attachments.length > 0);
      const channel_id = response.locals.channel.id;
      response.json(
        world.post({ channel_id, content, attachments, author: BOT, nonce, replyTo: reference?.message_id }),
      );
    })
    .post('/messages/:message/threads', ({ params, body }, response) => {
      world.require('CREATE_PUBLIC_THREADS');
      const { id, channel_id } = inChannel(params);
      response.status(201).json(world.openThread(body.name, { id, parent_id: channel_id }));
    })
    .post('/threads', ({ body }, response) => {
      const content = acceptContent(world, body.message, EVERYTHING);
      const thread = world.openThread(body.name, { parent_id: response.locals.channel.id });
      world.post({ id: thread.id, channel_id: thread.id, content, author: BOT });
      response.status(201).json(thread);
    })
    .get('/messages/:message', ({ params }, response) => {
      world.require('READ_MESSAGE_HISTORY');
      response.json(inChannel(params));
    })
    .patch('/messages/:message', ({ params, body }, response) => {
      const { id, author, attachments } = inChannel(params);
      if (author.id !== BOT.id) throw new DiscordError(403, 50005, 'Cannot edit a message authored by another user');
      response.json(world.edit(id, acceptContent(world, body, EVERYTHING, attachments.length > 0)));
    })
    .delete('/messages/:message', ({ params }, response) => {
      const { id, author } = inChannel(params);
      if (author.id !== BOT.id) world.require('MANAGE_MESSAGES');
      world.remove(id);
      response.status(204).end();
    });
}

const answerError: ErrorRequestHandler = (error, _request, response, next) => {
  if (!(error instanceof DiscordError)) return next(error);
  response.status(error.status).json({ code: error.code, message: error.message, errors: error.errors });
};

export function restRoutes(world: World, limits: RateLimits, gatewayUrl: () => string): Router {
  const session_start_limit = { total: 1000, remaining: 1000, reset_after: 86_400_000, max_concurrency: 1 };
  return Router()
    .use((_request, response, next) => limits.admit(response, 'global', '', 50, 1000, 'global') && next())
    .use('/webhooks/:id/:token', webhookRoutes(world, limits))
    .post('/interactions/:id/:token/callback', (_request, response) => void response.status(204).end())
    .use((request, _response, next) => {
      if (request.get('authorization') !== `Bot ${world.token}`) throw new DiscordError(401, 0, '401: Unauthorized');
      next();
    })
    .get(
      '/gateway/bot',
      (_request, response) => void response.json({ url: gatewayUrl(), shards: 1, session_start_limit }),
    )
    .use('/channels/:channel', channelRoutes(world, limits))
    .use(guildRoutes(world))
    .use(() => {
      throw new DiscordError(404, 0, '404: Not Found');
    })
    .use(answerError);
}
