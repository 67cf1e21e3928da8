import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { type Express, Router } from 'express';
import type { Accounts } from '../accounts/accounts.js';
import type { Client, Logger } from '../adapter/contract.js';
import { unclaimedAnswer } from '../adapter/routes.js';
import { ApiError } from '../protocol/errors.js';
import { answerErrors } from './errors.js';

/** The clients of the accounts that have no listener of their own. */
export function onOwnServer({ all }: Accounts): Client[] {
  return all.filter(({ config }) => !config.configured.listener).map(({ connection }) => connection.client);
}

/** Adds the routes of the clients that `choose` picks, and the answers to what nothing takes or what fails. */
export function endWithAccounts(
  app: Express,
  accounts: Accounts,
  choose: (accounts: Accounts) => Client[],
  log: Logger,
): Express {
  let mounted: { of: Accounts['all']; router: Router } | undefined;
  app.use(async (request, response, next) => {
    // A stream that a stopped client opened would stay silent for ever.
    await accounts.inPlace;
    if (mounted?.of !== accounts.all) {
      mounted = { of: accounts.all, router: Router() };
      for (const { routes } of choose(accounts)) if (routes) mounted.router.use(routes);
    }
    mounted.router(request, response, next);
  });
  app.use((_request, response) => {
    const answer = unclaimedAnswer(response);
    if (!answer) throw new ApiError('not_found', 'there is nothing at this path');
    answer();
  });
  return app.use(answerErrors(log));
}

/** Whether a client has taken the WebSocket. Throws the refusal of one that has declined it. */
export function offerUpgrade(clients: Client[], request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
  let refusal: ApiError | undefined;
  for (const client of clients) {
    const outcome = client.upgrade?.(request, socket, head);
    if (outcome === true) return true;
    if (outcome) refusal = outcome;
  }
  if (refusal) throw refusal;
  return false;
}

export function refuseUpgrade(socket: Duplex, error: unknown): void {
  if (!(error instanceof ApiError)) throw error;
  const { status, code, message } = error;
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nContent-Type: application/json\r\nConnection: close`;
  socket.end(`${head}\r\n\r\n${JSON.stringify({ code, message })}`, () => socket.destroy());
}
