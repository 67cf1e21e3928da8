import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import { isLoopback } from '../base/loopback.js';
import { ApiError } from '../protocol/errors.js';

const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'];

function comesFromAnotherSite({ headers, method }: IncomingMessage): boolean {
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`) return true;
  const site = headers['sec-fetch-site'] ?? 'none';
  const followsLink = method === 'GET' && headers['sec-fetch-dest'] === 'document';
  return site !== 'none' && site !== 'same-origin' && !followsLink;
}

/**
 * Guards a server that has no token. Listening on loopback is not enough: any page open in a browser on this
 * machine can post to it, or point a name of its own at it, and a reverse proxy makes every caller look local.
 */
export function requireThisMachine(request: IncomingMessage, tokenKey = 'server.token'): void {
  const cure = `set ${tokenKey} to allow that`;
  const { headers } = request;
  if (!isLoopback(headers.host?.replace(/:\d*$/, '') ?? '') || PROXY_HEADERS.some((name) => name in headers)) {
    throw new ApiError('forbidden', `this server answers only direct requests to a loopback address; ${cure}`);
  }
  if (comesFromAnotherSite(request)) {
    throw new ApiError('forbidden', `this server refuses requests from another site's page; ${cure}`);
  }
}

export function requireVerb(request: Request, response: Response, verb: 'GET' | 'POST'): void {
  if (request.method === verb || (verb === 'GET' && request.method === 'HEAD')) return;
  response.set('allow', verb);
  throw new ApiError('method_not_allowed', `this is called with ${verb}`);
}
