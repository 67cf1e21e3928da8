import { type ClientRequest, type IncomingHttpHeaders, type IncomingMessage, STATUS_CODES } from 'node:http';
import { type Duplex, pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Request, Response } from 'express';
import { codeOf } from '../base/errors.js';
import { type Route, VERDICT } from '../cluster/peers.js';
import { ApiError } from '../protocol/errors.js';

export interface Upgrade {
  request: IncomingMessage;
  socket: Duplex;
  head: Buffer;
}

/** What became of a request at another node. Unless it was `taken`, nothing has happened. */
export type Passage = 'taken' | 'declined' | 'moved' | { unreached: string };

/** Takes the answer to give if no account takes the request. */
type KeepRefusal = (answer: () => void) => void;

const OF_ONE_HOP = /^(connection|keep-alive|transfer-encoding|upgrade|expect|te|trailer)$/;

function endToEnd(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !OF_ONE_HOP.test(name) && name !== VERDICT));
}

const hasBody = ({ headers }: IncomingMessage) =>
  'transfer-encoding' in headers || Number(headers['content-length']) > 0;

/** The body, if it has been read as text. */
const textOf = ({ body }: Request) => (typeof body === 'string' ? body : undefined);

/** Whether the request can still be passed on whole. */
export const isRepeatable = (request: Request) => textOf(request) !== undefined || !request.readableDidRead;

function unreached({ url }: Route, error: unknown): Passage {
  return {
    unreached: `its node at ${url} does not answer (${codeOf(error) ?? 'no cause given'}); check server.node_url there`,
  };
}

/** Undefined if the answer is the account's own. */
async function readVerdict(route: Route, answer: IncomingMessage, refused: (body: Buffer) => void) {
  const verdict = answer.headers[VERDICT];
  if (!verdict) return undefined;
  const body = await buffer(answer);
  if (verdict === 'refused') refused(body);
  if (verdict === 'stranger') return { unreached: `another node answers at ${route.url}; set server.node_url on each` };
  return verdict === 'moved' ? 'moved' : 'declined';
}

function answerTo(outgoing: ClientRequest): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => outgoing.once('response', resolve).on('error', reject));
}

/**
 * Passes a request on, and its answer back. The body follows only once the other node asks for it, so a request that
 * is declined or never arrives can be offered again without being held in memory.
 */
export async function proxyRequest(
  route: Route,
  request: Request,
  response: Response,
  keep?: KeepRefusal,
): Promise<Passage> {
  const text = hasBody(request) ? textOf(request) : undefined;
  const headers = endToEnd(request.headers);
  if (text !== undefined) {
    delete headers['content-encoding'];
    Object.assign(headers, { 'content-type': 'application/json', 'content-length': `${Buffer.byteLength(text)}` });
  } else if (hasBody(request) && !headers['content-length']) {
    headers['transfer-encoding'] = 'chunked';
  }
  const outgoing = route.request(request.method, request.originalUrl, headers);
  const abandon = () => outgoing.destroy();
  response.once('close', abandon);
  let isSent = !hasBody(request);
  if (isSent) outgoing.end();
  else outgoing.flushHeaders();
  outgoing.once('continue', () => {
    if (isSent) return;
    isSent = true;
    if (text === undefined) request.pipe(outgoing);
    else outgoing.end(text);
  });
  try {
    const answer = await answerTo(outgoing);
    const begin = () => response.writeHead(answer.statusCode ?? 502, endToEnd(answer.headers));
    const verdict = await readVerdict(route, answer, (body) => keep?.(() => begin().end(body)));
    if (verdict && isRepeatable(request)) return verdict;
    if (verdict) throw new ApiError('unavailable', 'the account is moving to another node');
    begin();
    // A stream of events may stay silent for long.
    if (!answer.headers['content-length']) response.flushHeaders();
    await new Promise((resolve) => pipeline(answer, response, resolve));
    return 'taken';
  } catch (error) {
    if (error instanceof ApiError) throw error;
    const isHarmless = /^(GET|HEAD)$/.test(request.method) || (text !== undefined && request.get('idempotency-key'));
    if (response.destroyed) return 'taken';
    if (!isSent || codeOf(error) === 'ECONNREFUSED' || (isHarmless && isRepeatable(request)))
      return unreached(route, error);
    throw new ApiError('outcome_unknown', 'the node that has the account went away, and may have acted first');
  } finally {
    response.off('close', abandon);
    if (!outgoing.writableEnded) abandon();
  }
}

function headOf({ statusCode = 502 }: IncomingMessage, headers: IncomingHttpHeaders): string {
  const lines = Object.entries(headers).flatMap(([name, values = []]) =>
    [values].flat().map((value) => `${name}: ${value}`),
  );
  return [`HTTP/1.1 ${statusCode} ${STATUS_CODES[statusCode]}`, ...lines, '', ''].join('\r\n');
}

/** Joins a client's WebSocket to the node that has the account. */
export async function proxyUpgrade(
  route: Route,
  { request, socket, head }: Upgrade,
  keep: KeepRefusal,
): Promise<Passage> {
  const outgoing = route.request('GET', request.url ?? '/', request.headers).end();
  const joined = new Promise<undefined>((resolve) =>
    outgoing.once('upgrade', (answer, far, farHead) => {
      socket.write(headOf(answer, answer.headers), 'latin1');
      socket.write(farHead);
      far.write(head);
      const end = () => {
        route.gone.removeEventListener('abort', end);
        for (const side of [socket, far]) side.destroy();
      };
      route.gone.addEventListener('abort', end);
      pipeline(socket, far, socket, end);
      resolve(undefined);
    }),
  );
  try {
    const answer = await Promise.race([joined, answerTo(outgoing)]);
    if (!answer) return 'taken';
    const refuse = (body: Buffer) => {
      socket.write(headOf(answer, { ...endToEnd(answer.headers), connection: 'close' }), 'latin1');
      socket.end(body, () => socket.destroy());
    };
    const verdict = await readVerdict(route, answer, (body) => keep(() => refuse(body)));
    if (!verdict) refuse(await buffer(answer));
    return verdict ?? 'taken';
  } catch (error) {
    return unreached(route, error);
  }
}
