import express from 'express';
import type { WebSocket } from 'ws';
import { serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { serveSockets } from '../sockets.js';
import { fail, ORGANIZATION, type Session, samaWorld } from './operations.js';

/** A SAMA server, and the S3 store beside it. */
export async function startSama() {
  const sessions = new Map<WebSocket, Session>();
  const faults = new Faults();
  const trouble = {
    /** Pushes are dropped, as they are for a connection that cannot take them at once. */
    isCongested: false,
    /** What becomes of the next message with this text. */
    nextSend: undefined as { of: RegExp; isStored: boolean; error?: unknown } | undefined,
  };
  const deliver = (userIds: string[], packet: object, exceptDevice?: string) => {
    for (const [socket, { user, device }] of trouble.isCongested ? [] : sessions) {
      if (userIds.includes(user?._id) && device !== exceptDevice) socket.send(JSON.stringify(packet));
    }
  };
  const { world, packets, requests } = samaWorld(deliver, () => url);

  const storage = express()
    .use(faults.middleware)
    .all('/samabucket/:id', express.raw({ type: () => true, limit: '100mb' }), (request, response) => {
      const file = world.files.get(request.params.id);
      if (!file || request.query['X-Amz-Signature'] !== `signed-${request.params.id}`) response.sendStatus(403);
      else if (request.method !== 'PUT')
        response
          .status(file.bytes ? 200 : 404)
          .type(file.type ?? 'xml')
          .send(file.bytes);
      else if (!request.get('content-length')) response.sendStatus(411);
      else {
        Object.assign(file, { type: request.get('content-type'), bytes: request.body });
        response.end();
      }
    });
  const { server, url } = await serve(storage);

  function answer(packet: any, session: Session): object | undefined {
    const [type] = Object.keys(packet);
    const body = packet[type];
    const [operation] = type === 'request' ? Object.keys(body) : [type];
    try {
      const perform = (type === 'request' ? requests : packets)[operation];
      if (!perform) throw 'this.router[reqFirstParams] is not a function';
      if (!session.user && !/^user_(create|login)$/.test(operation)) fail(401, 'Unauthorized.');
      return type === 'request'
        ? { response: { id: body.id, ...perform(body[operation], session) } }
        : perform(body, session);
    } catch (error) {
      if (error instanceof Error) throw error;
      return { [type === 'request' ? 'response' : type]: { id: body.id, error } };
    }
  }

  serveSockets(server, (socket) => {
    const session: Session = { user: undefined, device: '' };
    sessions.set(socket, session);
    socket.on('close', () => sessions.delete(socket));
    socket.on('message', (data) => {
      const packet = JSON.parse(String(data));
      const fault = packet.message && trouble.nextSend?.of.test(packet.message.body) ? trouble.nextSend : undefined;
      const answered = !fault || fault.isStored ? answer(packet, session) : undefined;
      if (!fault) return answered && socket.send(JSON.stringify(answered));
      trouble.nextSend = undefined;
      if (fault.error) socket.send(JSON.stringify({ message: { error: fault.error } }));
      else socket.terminate();
    });
  });

  const connectionsOf = (userId: string) => [...sessions].filter(([, { user }]) => user?._id === userId);
  return { url: url.replace('http', 'ws'), organization: ORGANIZATION, world, faults, trouble, connectionsOf };
}
