import type { IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Request, RequestHandler, Response } from 'express';
import type { Account } from '../accounts/account.js';
import type { Cluster } from '../cluster/cluster.js';
import { FILE_NAME, PASS, VERDICT } from '../cluster/peers.js';
import { unclaimedAnswer } from '../kit/transport/routes.js';
import { ApiError } from '../protocol/errors.js';
import { NotOwner } from '../store/tenure.js';
import { refuseUpgrade, takesRequest } from './account-routes.js';
import type { ServerDependencies } from './dependencies.js';
import type { Upgrade } from './proxying.js';

const passIn = ({ headers }: IncomingMessage) => (PASS in headers ? String(headers[PASS]) : undefined);
const NOT_FOR_THIS_NODE = 'the request is not meant for this node';

/** The other node holds the body back until a route begins to read it. */
function askForBodyWhenRead(request: Request, response: Response): void {
  const ask = (event: string | symbol) => {
    if (event !== 'data' && event !== 'readable') return;
    request.off('newListener', ask);
    if (!response.headersSent) response.writeContinue();
  };
  request.on('newListener', ask);
}

async function sendAsItIs(account: Account, path: string, response: Response): Promise<void> {
  const { contentType, stream, name, size } = await account.download(path);
  // Some platforms let the uploader write it.
  response.setHeader('content-type', contentType.replace(/[^ -~]/g, ''));
  if (name !== undefined) response.setHeader(FILE_NAME, Buffer.from(name).toString('base64url'));
  if (size !== undefined) response.setHeader('content-length', size);
  await pipeline(stream, response).catch(() => {});
}

/** Answers what another node passes on or asks. That node has applied the guards of the port that was called. */
export function nodeRoutes({ accounts }: ServerDependencies, cluster: Cluster): RequestHandler {
  return async (request, response, next) => {
    const given = passIn(request);
    if (given === undefined) return next();
    const pass = cluster.readPass(given);
    if (!pass) {
      response.set(VERDICT, 'stranger');
      throw new ApiError('forbidden', NOT_FOR_THIS_NODE);
    }
    askForBodyWhenRead(request, response);
    const account = accounts.get(pass.account);
    if (!account?.isHere) {
      response.set(VERDICT, 'moved');
      throw new NotOwner();
    }
    const subject = () => String(request.query.subject);
    if (pass.purpose === 'api') return next();
    if (pass.purpose === 'file') return sendAsItIs(account, subject(), response);
    if (pass.purpose === 'place') return void response.json(await account.locate(subject()));
    if (await takesRequest(account, request, response)) return;
    const refuse = unclaimedAnswer(response);
    response.set(VERDICT, refuse ? 'refused' : 'declined');
    if (refuse) refuse();
    else response.status(404).end();
  };
}

/** Deals with a WebSocket that another node passes on. False if it is none. */
export function upgradeForNode(
  { accounts }: ServerDependencies,
  cluster: Cluster,
  { request, socket, head }: Upgrade,
): boolean {
  const given = passIn(request);
  if (given === undefined) return false;
  const pass = cluster.readPass(given);
  const account = pass?.purpose === 'routes' ? accounts.get(pass.account) : undefined;
  const outcome = account?.isHere ? account.connection.client.upgrade?.(request, socket, head) : undefined;
  if (outcome === true) return true;
  const verdict = pass ? (account?.isHere ? (outcome ? 'refused' : 'declined') : 'moved') : 'stranger';
  refuseUpgrade(socket, outcome || new ApiError('forbidden', NOT_FOR_THIS_NODE), `${VERDICT}: ${verdict}\r\n`);
  return true;
}
