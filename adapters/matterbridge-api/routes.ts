import type { IncomingMessage } from 'node:http';
import { type RequestHandler, type Response, Router } from 'express';
import { ApiError, answerIfUnclaimed, isSameSecret, readPost } from '../../src/kit/index.js';
import { LARGEST_MESSAGE } from './inbound.js';
import type { Mailbox } from './mailbox.js';
import { greeting } from './outbound.js';
import type { Reader } from './readers.js';

const MOST_STREAMS = 100;
const PROBE_AFTER_MS = 30_000;

/** Stores what a client has sent, and gives it back as matterbridge would. */
export type Receive = (json: string, key?: string) => Promise<string>;

/** The statuses are matterbridge's, and so is a token that may hold spaces. */
export function refusalOf({ headers }: IncomingMessage, token: string | undefined): ApiError | undefined {
  if (token === undefined) return undefined;
  const given = /^Bearer +(.+)$/i.exec(Buffer.from(headers.authorization ?? '', 'latin1').toString())?.[1];
  if (given === undefined) return new ApiError('bad_request', 'send the header "Authorization: Bearer <token>"');
  return isSameSecret(given, token) ? undefined : new ApiError('unauthorized', 'no account has this token');
}

function readerOf(response: Response, write: Reader['write']): Reader {
  const ending = new AbortController();
  // A request can have waited for Roomspan to start, and been given up.
  if (response.destroyed) ending.abort();
  response.on('close', () => ending.abort());
  return { write, socket: response.req.socket, ended: ending.signal };
}

function only(verb: string): RequestHandler {
  return (request, response, next) => {
    // Express would take HEAD for GET, and empty the buffer into an answer without a body.
    if (request.method === verb) return next();
    response.set('allow', verb);
    throw new ApiError('method_not_allowed', `this is called with ${verb}`);
  };
}

export function apiRoutes(token: string | undefined, mailbox: Mailbox, receive: Receive): Router {
  const routes = Router()
    .use((request, response, next) => {
      const refusal = refusalOf(request, token);
      if (!refusal) return next();
      answerIfUnclaimed(response, () => {
        throw refusal;
      });
      next('router');
    })
    .get('/api/health', (_request, response) => void response.type('text').send('OK'))
    .all('/api/message', only('POST'), async (request, response) => {
      const body = await readPost(request, response, LARGEST_MESSAGE);
      response.type('json').send(`${await receive(body.toString(), request.get('idempotency-key'))}\n`);
    })
    .all('/api/messages', only('GET'), (_request, response) =>
      mailbox.poll(
        readerOf(response, (text, done) => {
          response.type('json').set({ 'cache-control': 'no-store', 'content-length': `${Buffer.byteLength(text)}` });
          // Unlike `end`, `write` calls back even if it fails.
          response.write(text, (error) => {
            done(error);
            response.end();
          });
        }),
      ),
    )
    .all('/api/stream', only('GET'), (request, response) => {
      if (mailbox.streams.size >= MOST_STREAMS) throw new ApiError('rate_limited', `${MOST_STREAMS} streams are open`);
      // Clients fail on an empty line, so only TCP can tell whether a silent one is still there.
      request.socket.setKeepAlive(true, PROBE_AFTER_MS);
      response.type('json').set({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' }).write(`${greeting()}\n`);
      return mailbox.admit(
        mailbox.streams,
        readerOf(response, (text, done) => response.write(`${text}\n`, done)),
      );
    })
    .all('/api/websocket', () => {
      throw new ApiError('bad_request', 'this is a WebSocket');
    });
  return Router().all(/^\/api\/(health|messages?|stream|websocket)\/?$/, routes);
}
