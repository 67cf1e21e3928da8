import { type Response, Router } from 'express';
import { invalid } from './rules.js';
import { BOT, DiscordError, type World } from './world.js';

export const done = (response: Response) => void response.status(204).end();

/** A page of a list that is ordered by id. */
export function pageAfter<T>(items: T[], idOf: (item: T) => string, query: any, most: number): T[] {
  const limit = Number(query.limit ?? 1);
  if (!(limit >= 1 && limit <= most)) throw invalid('limit', 'NUMBER_TYPE_MAX', `Must be 1 to ${most}.`);
  const later = items.filter((item) => BigInt(idOf(item)) > BigInt(query.after ?? 0));
  return later.sort((a, b) => (BigInt(idOf(a)) < BigInt(idOf(b)) ? -1 : 1)).slice(0, limit);
}

export function channelSettingRoutes(world: World): Router {
  return Router()
    .get('/', (_request, response) => void response.json(response.locals.channel))
    .patch('/', ({ body }, response) => {
      world.require('MANAGE_CHANNELS');
      world.raise('CHANNEL_UPDATE', Object.assign(response.locals.channel, body));
      response.json(response.locals.channel);
    })
    .delete('/', (_request, response) => {
      world.require('MANAGE_CHANNELS');
      world.channels = world.channels.filter((channel) => channel !== response.locals.channel);
      world.raise('CHANNEL_DELETE', response.locals.channel);
      response.json(response.locals.channel);
    })
    .put('/permissions/:id', ({ params: { id }, body }, response) => {
      world.require('MANAGE_ROLES');
      // The reference has the bits as strings, and the OpenAPI description as integers.
      response.locals.followsReference = true;
      if (typeof body.allow !== 'string' || typeof body.deny !== 'string')
        throw invalid('allow', 'INVALID', 'Not a string.');
      const { channel } = response.locals;
      channel.permission_overwrites = [
        ...(channel.permission_overwrites ?? []).filter((other: any) => other.id !== id),
        { id, ...body },
      ];
      world.raise('CHANNEL_UPDATE', channel);
      done(response);
    })
    .post('/typing', (_request, response) => done(response));
}

/** Reactions and pins. */
export function markRoutes(world: World): Router {
  const pinnedAt = new Map<string, string>();
  const pin = (isPinned: boolean) => (request: any, response: Response) => {
    world.require('PIN_MESSAGES');
    pinnedAt.set(world.pin(request.params.message, isPinned).id, new Date().toISOString());
    done(response);
  };
  return Router()
    .get('/messages/pins', (_request, response) => {
      const pinned = world.messages.filter(
        ({ pinned, channel_id }) => pinned && channel_id === response.locals.channel.id,
      );
      const items = pinned.map((message) => ({ pinned_at: pinnedAt.get(message.id) ?? '', message }));
      response.json({ items: items.sort((a, b) => a.pinned_at.localeCompare(b.pinned_at)).reverse(), has_more: false });
    })
    .put('/messages/pins/:message', pin(true))
    .delete('/messages/pins/:message', pin(false))
    .get('/messages/:message/reactions/:emoji', ({ params, query }, response) => {
      const [{ id }, { name }] = [world.message(params.message), world.emoji(params.emoji)];
      const reactions = world.reactions.filter(({ message_id, emoji }) => message_id === id && emoji.name === name);
      response.json(
        pageAfter(
          reactions.map(({ user }) => user),
          (user) => user.id,
          query,
          100,
        ),
      );
    })
    .put('/messages/:message/reactions/:emoji/@me', ({ params }, response) => {
      world.require('ADD_REACTIONS');
      world.react(params.message, params.emoji, true, BOT);
      done(response);
    })
    .delete('/messages/:message/reactions/:emoji/:user', ({ params }, response) => {
      if (params.user !== '@me') world.require('MANAGE_MESSAGES');
      const user = params.user === '@me' ? BOT : world.members.find(({ user }) => user.id === params.user)?.user;
      if (!user) throw new DiscordError(404, 10013, 'Unknown User');
      world.react(params.message, params.emoji, false, user);
      done(response);
    })
    .delete('/messages/:message/reactions{/:emoji}', ({ params }, response) => {
      world.require('MANAGE_MESSAGES');
      world.clearReactions(params.message, params.emoji);
      done(response);
    });
}
