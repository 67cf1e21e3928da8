import { Router } from 'express';
import { notFound, type Room } from './rooms.js';

/** What is below a room's id, in the client API's versions 1 and 3. */
export function roomRoutes(rooms: Map<string, Room>, transactions: Map<string, string>): Router {
  const once = (request: any, response: any, act: () => string) => {
    const key = `${response.locals.user} ${request.baseUrl}${request.path}`;
    if (!transactions.has(key)) transactions.set(key, act());
    response.json({ event_id: transactions.get(key) });
  };
  const membership = { invite: 'invite', kick: 'leave', leave: 'leave', ban: 'ban' } as Record<string, string>;
  return Router()
    .put('/send/:type/:txn', (request, response) => {
      const { room, user } = response.locals;
      once(request, response, () => {
        const id = room.send(user, request.params.type, request.body);
        room.transactionIds.set(`${user} ${id}`, request.params.txn);
        return id;
      });
    })
    .put('/redact/:event/:txn', (request, response) => {
      once(request, response, () => response.locals.room.redact(response.locals.user, request.params.event));
    })
    .post('/:act', ({ params, body }, response, next) => {
      if (!membership[params.act]) return next();
      response.locals.room.setMembership(
        response.locals.user,
        body.user_id ?? response.locals.user,
        membership[params.act],
      );
      response.json({});
    })
    .use((_request, { locals }, next) => {
      locals.room.requireJoined(locals.user);
      next();
    })
    .get('/state', (_request, response) => void response.json(response.locals.room.state()))
    .get('/state/:type{/:key}', ({ params, query }, response) => {
      const event = response.locals.room.stateEvent(params.type, params.key);
      if (!event) throw notFound('no such state');
      response.json(query.format === 'event' ? event : event.content);
    })
    .put('/state/:type{/:key}', ({ params, body }, response) => {
      const { room, user } = response.locals;
      response.json({ event_id: room.setState(user, params.type, params.key ?? '', body) });
    })
    .get('/members', ({ query }, response) => {
      const members = response.locals.room.state().filter(({ type }: any) => type === 'm.room.member');
      response.json({
        chunk: members.filter(({ content }: any) => content.membership === (query.membership ?? content.membership)),
      });
    })
    .get('/relations/:event/m.annotation/m.reaction', ({ params }, response) => {
      response.json({ chunk: response.locals.room.annotations(params.event).reverse() });
    })
    .get('/hierarchy', (_request, response) => {
      const { room, user } = response.locals;
      const links = room.state().filter(({ type, content }: any) => type === 'm.space.child' && content.via);
      const visible = [room, ...links.map(({ state_key }: any) => rooms.get(state_key))].filter(
        (other) =>
          other?.member(user)?.membership === 'join' ||
          other?.stateEvent('m.room.join_rules').content.join_rule === 'public',
      );
      const describe = (other: Room) => ({
        room_id: other.id,
        name: other.stateEvent('m.room.name')?.content.name,
        room_type: other.stateEvent('m.room.create').content.type,
      });
      response.json({ rooms: visible.map(describe) });
    })
    .get('/event/:event', ({ params }, response) => {
      const { room } = response.locals;
      response.json(room.served(room.events[room.indexOf(params.event)]));
    })
    .get('/context/:event', ({ params }, response) => {
      const index = response.locals.room.indexOf(params.event);
      response.json({ start: `t${index}`, end: `t${index + 1}` });
    })
    .get('/messages', ({ query }: any, response) => {
      const { room } = response.locals;
      const isBackward = query.dir === 'b';
      const from = query.from ? Number(query.from.slice(1)) : isBackward ? room.events.length : 0;
      const types = JSON.parse(query.filter ?? '{}').types;
      const range = isBackward ? room.events.slice(0, from).reverse() : room.events.slice(from);
      const chunk = range.filter(({ type }: any) => !types || types.includes(type)).slice(0, Number(query.limit ?? 10));
      const end = chunk.length > 0 ? `t${room.events.indexOf(chunk.at(-1)) + (isBackward ? 0 : 1)}` : undefined;
      response.json({
        start: `t${from}`,
        end,
        chunk: chunk.map((event: any) => room.served(event, response.locals.user)),
      });
    });
}
