import { Router } from 'express';
import { done, pageAfter } from './channels.js';
import { invalid } from './rules.js';
import { APPLICATION, DiscordError, filled, GUILD, PERSON, role, type World } from './world.js';

const GUILD_MEMBERS_LIMITED = 1 << 15;
const MESSAGE_CONTENT_LIMITED = 1 << 19;
const LONGEST_TIMEOUT_MS = 28 * 24 * 3_600_000;

function found<T>(item: T | undefined, code: number, what: string): T {
  if (!item) throw new DiscordError(404, code, `Unknown ${what}`);
  return item;
}

function inGuild(world: World): Router {
  const memberOf = (id: string) =>
    found(
      world.members.find(({ user }) => user.id === id),
      10007,
      'Member',
    );
  const roleOf = (id: string) =>
    found(
      world.roles.find((other) => other.id === id),
      10011,
      'Role',
    );
  const expel = (id: string) => {
    world.raise('GUILD_MEMBER_REMOVE', { user: memberOf(id).user });
    world.members = world.members.filter(({ user }) => user.id !== id);
  };
  return Router()
    .get('/', (_request, response) => void response.json(world.guild()))
    .get('/channels', (_request, response) => void response.json(world.channels))
    .post('/channels', ({ body }, response) => {
      world.require('MANAGE_CHANNELS');
      world.channels.push({
        type: 0,
        ...body,
        id: world.nextId(),
        flags: 0,
        guild_id: GUILD,
        position: world.channels.length,
      });
      world.raise('CHANNEL_CREATE', world.channels.at(-1));
      response.status(201).json(world.channels.at(-1));
    })
    .get('/members', ({ query }, response) => {
      if (!world.allowsMembers) throw new DiscordError(403, 50001, 'Missing Access');
      response.json(pageAfter(world.members, ({ user }) => user.id, query, 1000));
    })
    .get('/members/:user', ({ params }, response) => void response.json(memberOf(params.user)))
    .patch('/members/:user', ({ params, body }, response) => {
      world.require('MODERATE_MEMBERS');
      if (Date.parse(body.communication_disabled_until) > Date.now() + LONGEST_TIMEOUT_MS) {
        throw invalid('communication_disabled_until', 'INVALID', 'Too far ahead.');
      }
      world.raise('GUILD_MEMBER_UPDATE', Object.assign(memberOf(params.user), body));
      response.json(memberOf(params.user));
    })
    .delete('/members/:user', ({ params }, response) => {
      world.require('KICK_MEMBERS');
      expel(params.user);
      done(response);
    })
    .put('/bans/:user', ({ params }, response) => {
      world.require('BAN_MEMBERS');
      world.bans.push(params.user);
      if (world.members.some(({ user }) => user.id === params.user)) expel(params.user);
      done(response);
    })
    .all('/members/:user/roles/:role', ({ params, method }, response) => {
      world.require('MANAGE_ROLES');
      const [member, { id }] = [memberOf(params.user), roleOf(params.role)];
      member.roles = [...member.roles.filter((other: string) => other !== id), ...(method === 'PUT' ? [id] : [])];
      world.raise('GUILD_MEMBER_UPDATE', member);
      done(response);
    })
    .patch('/requests/:id', ({ params, body }, response) => {
      // The description's list of actions is empty, so nothing can match it.
      response.locals.followsReference = true;
      if (!['APPROVED', 'REJECTED'].includes(body.action)) throw invalid('action', 'INVALID', 'Not an action.');
      response.json({ id: params.id, application_status: body.action });
    })
    .get('/roles', (_request, response) => void response.json(world.roles))
    .use('/roles', (_request, _response, next) => next(world.require('MANAGE_ROLES')))
    .post('/roles', ({ body }, response) => {
      world.roles.push(role(world.nextId(), body.name ?? 'new role'));
      world.raise('GUILD_ROLE_CREATE', { role: world.roles.at(-1) });
      response.json(world.roles.at(-1));
    })
    .patch('/roles/:role', ({ params, body }, response) => {
      world.raise('GUILD_ROLE_UPDATE', { role: Object.assign(roleOf(params.role), body) });
      response.json(roleOf(params.role));
    })
    .delete('/roles/:role', ({ params }, response) => {
      world.raise('GUILD_ROLE_DELETE', { role_id: roleOf(params.role).id });
      world.roles = world.roles.filter(({ id }) => id !== params.role);
      done(response);
    });
}

/** The application, users and the one guild. */
export function guildRoutes(world: World): Router {
  const userOf = (id: string) => found(world.members.find(({ user }) => user.id === id)?.user, 10013, 'User');
  return Router()
    .get('/applications/@me', (_request, response) => {
      const flags =
        (world.allowsMembers ? GUILD_MEMBERS_LIMITED : 0) | (world.allowsMessageContent ? MESSAGE_CONTENT_LIMITED : 0);
      response.json({
        ...filled('icon type interactions_endpoint_url role_connections_verification_url team', null),
        ...filled(
          'approximate_guild_count approximate_user_install_count approximate_user_authorization_count explicit_content_filter',
          0,
        ),
        ...filled('redirect_uris eligible_oauth2_scopes', []),
        ...{
          id: APPLICATION,
          name: 'Bridge',
          description: '',
          verify_key: '',
          owner: PERSON,
          flags,
          flags_new: String(flags),
        },
      });
    })
    .get('/users/@me/guilds', ({ query }, response) => {
      const { id, name, icon } = world.guild();
      const guilds = [{ id, name, icon, banner: null, owner: false, permissions: '0', features: [] }];
      response.json(pageAfter(guilds, (guild) => guild.id, query, 200));
    })
    .post(
      '/users/@me/channels',
      ({ body }, response) => void response.json(world.openDirect(userOf(body.recipient_id))),
    )
    .get('/users/:user', ({ params }, response) => void response.json(userOf(params.user)))
    .use('/guilds/:guild', ({ params }, _response, next) =>
      next(params.guild === GUILD ? undefined : new DiscordError(404, 10004, 'Unknown Guild')),
    )
    .use('/guilds/:guild', inGuild(world));
}
