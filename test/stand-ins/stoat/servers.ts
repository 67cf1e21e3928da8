import { Router } from 'express';
import { done } from './messages.js';
import { found, SERVER, type World } from './world.js';

export function channelRoutes(world: World): Router {
  const change = (channel: any, data: object) => {
    world.raise('ChannelUpdate', { id: channel._id, data, clear: [] });
    return Object.assign(channel, data);
  };
  return Router()
    .get('/', (_request, response) => void response.json(response.locals.channel))
    .patch('/', ({ body }, response) => {
      world.require('ManageChannel');
      response.json(change(response.locals.channel, body));
    })
    .delete('/', (_request, response) => {
      world.require('ManageChannel');
      world.channels = world.channels.filter((channel) => channel !== response.locals.channel);
      world.raise('ChannelDelete', { id: response.locals.channel._id });
      done(response);
    })
    .put('/permissions/default', ({ body: { permissions } }, response) => {
      world.require('ManagePermissions');
      response.json(
        change(response.locals.channel, { default_permissions: { a: permissions.allow, d: permissions.deny } }),
      );
    });
}

export function serverRoutes(world: World): Router {
  const { server } = world;
  const memberOf = (user: string) => found(world.members.find(({ _id }) => _id.user === user));
  const expel = (user: string, reason: string) => {
    world.members = world.members.filter((member) => member !== memberOf(user));
    world.raise('ServerMemberLeave', { id: SERVER, user, reason });
  };
  const setRole = (role_id: string, data: object) => {
    world.require('ManageRole');
    server.roles[role_id] = { _id: role_id, permissions: { a: 0, d: 0 }, ...server.roles[role_id], ...data };
    world.raise('ServerRoleUpdate', { id: SERVER, role_id, data, clear: [] });
    return server.roles[role_id];
  };
  return Router()
    .get('/', (_request, response) => void response.json(server))
    .patch('/', ({ body }, response) => {
      world.require('ManageChannel');
      world.raise('ServerUpdate', { id: SERVER, data: body, clear: [] });
      response.json(Object.assign(server, body));
    })
    .post('/channels', ({ body: { name, type } }, response) => {
      world.require('ManageChannel');
      const channel = {
        channel_type: 'TextChannel',
        _id: world.nextId(),
        server: SERVER,
        name,
        ...(type === 'Voice' && { voice: {} }),
      };
      world.channels.push(channel);
      world.raise('ChannelCreate', channel);
      response.json(channel);
    })
    .get('/members', (_request, response) => void response.json({ members: world.members, users: world.users }))
    .get('/members/:user', ({ params }, response) => void response.json(memberOf(params.user)))
    .patch('/members/:user', ({ params, body: { remove = [], ...data } }, response) => {
      world.require(data.roles ? 'AssignRoles' : 'TimeoutMembers');
      const member = Object.assign(memberOf(params.user), data, remove.includes('Timeout') && { timeout: undefined });
      world.raise('ServerMemberUpdate', { id: member._id, data, clear: remove });
      response.json(member);
    })
    .delete('/members/:user', ({ params }, response) => {
      world.require('KickMembers');
      expel(params.user, 'Kick');
      done(response);
    })
    .put('/bans/:user', ({ params }, response) => {
      world.require('BanMembers');
      world.bans.push(params.user);
      expel(params.user, 'Ban');
      response.json({ _id: { server: SERVER, user: params.user } });
    })
    .post('/roles', ({ body }, response) => {
      const role = setRole(world.nextId(), body);
      response.json({ id: role._id, role });
    })
    .patch(
      '/roles/:role',
      ({ params, body }, response) => void response.json(setRole(found(server.roles[params.role])._id, body)),
    )
    .delete('/roles/:role', ({ params }, response) => {
      world.require('ManageRole');
      delete server.roles[found(server.roles[params.role])._id];
      world.raise('ServerRoleDelete', { id: SERVER, role_id: params.role });
      done(response);
    });
}
