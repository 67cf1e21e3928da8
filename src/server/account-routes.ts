import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { type Express, type Request, type Response, Router } from 'express';
import type { Account } from '../accounts/account.js';
import type { Accounts } from '../accounts/accounts.js';
import { answerIfUnclaimed, unclaimedAnswer } from '../kit/transport/routes.js';
import { ApiError } from '../protocol/errors.js';
import type { ServerDependencies } from './dependencies.js';
import { answerErrors } from './errors.js';
import { findTaker } from './forwarding.js';
import { proxyRequest, proxyUpgrade, type Upgrade } from './proxying.js';

const routers = new WeakMap<Account, Router>();

/** The accounts that have no listener of their own. */
export function onOwnServer({ all }: Accounts): Account[] {
  return all.filter(({ config }) => !config.configured.listener);
}

/** Whether the account's routes have taken the request. */
export function takesRequest(account: Account, request: Request, response: Response): Promise<boolean> {
  const router = routers.get(account) ?? Router().use(account.connection.client.routes ?? Router());
  routers.set(account, router);
  return new Promise((resolve, reject) => {
    const taken = () => resolve(true);
    response.once('close', taken);
    router(request, response, (error?: unknown) => {
      response.off('close', taken);
      if (error) reject(error);
      else resolve(false);
    });
  });
}

/** Adds the routes of the accounts that `choose` picks, and the answers to what nothing takes or what fails. */
export function endWithAccounts(app: Express, dependencies: ServerDependencies, choose: () => Account[]): Express {
  app.use(async (request, response) => {
    const isTaken = await findTaker(dependencies, () => choose().filter(({ connection }) => connection.client.routes), {
      here: (account) => takesRequest(account, request, response),
      there: (route) => proxyRequest(route, request, response, (answer) => answerIfUnclaimed(response, answer)),
    });
    if (isTaken) return;
    const answer = unclaimedAnswer(response);
    if (!answer) throw new ApiError('not_found', 'there is nothing at this path');
    answer();
  });
  return app.use(answerErrors(dependencies.log));
}

/** Whether one of the accounts has taken the WebSocket, or the refusal of one has been sent. */
export async function offerUpgrade(
  dependencies: ServerDependencies,
  choose: () => Account[],
  upgrade: Upgrade,
): Promise<boolean> {
  const { request, socket, head } = upgrade;
  let refuse: (() => void) | undefined;
  const isTaken = await findTaker(dependencies, () => choose().filter(({ connection }) => connection.client.upgrade), {
    async here({ connection }) {
      const outcome = connection.client.upgrade?.(request, socket, head);
      if (outcome && outcome !== true) refuse = () => refuseUpgrade(socket, outcome);
      return outcome === true;
    },
    there: (route) =>
      proxyUpgrade(route, upgrade, (answer) => {
        refuse = answer;
      }),
  });
  if (!isTaken) refuse?.();
  return isTaken || refuse !== undefined;
}

/** `headers` are whole lines. */
export function refuseUpgrade(socket: Duplex, error: unknown, headers = ''): void {
  if (!(error instanceof ApiError)) throw error;
  const { status, code, message } = error;
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nContent-Type: application/json\r\nConnection: close`;
  socket.end(`${head}\r\n${headers}\r\n${JSON.stringify({ code, message })}`, () => socket.destroy());
}
