import { serve } from '../../support/basics.js';
import { serveSockets } from '../sockets.js';
import { wire } from './wire.js';
import { BOT, CHANNEL, COMMUNITY, osmiumWorld, Refusal, refuse } from './world.js';

export const OSMIUM = { platform: 'osmium', userId: BOT };
export const ROOM = `${COMMUNITY}/${CHANNEL}`;
export const SESSION = '9007199254741009';
const [TOKEN, CLIENT_ID] = ['osmium-bot-token', 3_000_000_001];

/** What becomes of the next request of a kind: an error in its place, or the connection's end once it is carried out. */
type Fault = { error: [code: number, message: string] } | { cutBefore: 'updates' | 'answer' };

/**
 * Osmium's gateway as its schema and clients describe it. No server's source is published, so the error codes and what
 * is refused are assumed.
 */
export async function startOsmium() {
  const listeners = new Set<any>();
  const requests: { method: string; body: any }[] = [];
  const faults = new Map<string, Fault>();
  const send = (frame: Buffer) => {
    for (const socket of listeners) socket.send(frame);
  };
  const world = osmiumWorld((update) => send(wire.encode('ServerMessage', { update })));
  const { server, url } = await serve((_request, response) => response.writeHead(426).end());

  const { drop } = serveSockets(server, (socket) => {
    let [greeting, isAuthorized]: [any, boolean] = [undefined, false];
    const handle = (method: string, body: any) => {
      if (method === 'core_initialize') {
        greeting = body.client_id === CLIENT_ID ? body : refuse(400, 'unknown client');
        return { initialized: {} };
      }
      if (!greeting) refuse(400, 'not initialized');
      if (method !== 'auth_authorize')
        return isAuthorized ? world.methods[method](body, BOT) : refuse(401, 'unauthorized');
      isAuthorized = body.token === TOKEN || refuse(401, `invalid token ${body.token}`);
      if (!greeting.no_subscribe) listeners.add(socket);
      return { authorization: { token: TOKEN, user: world.users.get(BOT), session_id: SESSION } };
    };
    socket.on('close', () => listeners.delete(socket));
    socket.on('message', (data: Buffer, isBinary) => {
      if (!isBinary) return socket.close(1003);
      const { id, ...request } = wire.decode('ClientMessage', data);
      const [method, body] = Object.entries(request)[0] ?? [];
      if (!method) return;
      requests.push({ method, body });
      const fault: any = faults.get(method);
      faults.delete(method);
      if (fault?.cutBefore === 'updates') listeners.delete(socket);
      let result: object;
      try {
        result = fault?.error ? refuse(fault.error[0], fault.error[1]) : handle(method, body);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        result = { error: { error_code: error.code, error_message: error.message } };
      }
      if (fault?.cutBefore) socket.close(1011);
      else socket.send(wire.encode('ServerMessage', { result: { ...result, req_id: id, trace_id: 'trace' } }));
    });
  });
  return {
    ...{ world, faults, send, drop },
    account: {
      adapter: 'osmium',
      url: url.replace('http', 'ws'),
      token: TOKEN,
      client_id: CLIENT_ID,
      rate_limit: 'off',
    },
    asked: (name: string) => requests.filter(({ method }) => method === name).map(({ body }) => body),
  };
}
