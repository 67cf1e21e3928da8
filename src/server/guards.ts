import type { Request, RequestHandler } from 'express';
import { isLoopback } from '../adapter/loopback.js';
import { bearerToken, isSameSecret } from '../adapter/routes.js';
import { ApiError } from '../protocol/errors.js';

const NEEDS_TOKEN = 'set server.token to allow that';
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'];

function comesFromAnotherSite(request: Request): boolean {
  const origin = request.get('origin');
  if (origin !== undefined && origin !== `http://${request.get('host')}`) return true;
  const site = request.get('sec-fetch-site') ?? 'none';
  const followsLink = request.method === 'GET' && request.get('sec-fetch-dest') === 'document';
  return site !== 'none' && site !== 'same-origin' && !followsLink;
}

/**
 * Guards a server that has no token. Listening on loopback is not enough: any page open in a browser on this
 * machine can post to it, or point a name of its own at it, and a reverse proxy makes every caller look local.
 */
export const onlyThisMachine: RequestHandler = (request, _response, next) => {
  if (!isLoopback(request.hostname ?? '') || PROXY_HEADERS.some((name) => request.get(name) !== undefined)) {
    throw new ApiError('forbidden', `this server answers only direct requests to a loopback address; ${NEEDS_TOKEN}`);
  }
  if (comesFromAnotherSite(request)) {
    throw new ApiError('forbidden', `this server refuses requests from another site's page; ${NEEDS_TOKEN}`);
  }
  next();
};

export function requireToken(token: string): RequestHandler {
  return (request, _response, next) => {
    const given = bearerToken(request);
    if (given === undefined) throw new ApiError('unauthorized', 'send the header "Authorization: Bearer <token>"');
    if (!isSameSecret(given, token)) throw new ApiError('unauthorized', 'the token is wrong');
    next();
  };
}
