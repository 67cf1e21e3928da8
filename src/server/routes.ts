import express, { type Express } from 'express';
import type { Accounts } from '../accounts/accounts.js';
import type { Logger } from '../adapter/contract.js';
import { unclaimedAnswer } from '../adapter/routes.js';
import type { Media } from '../media/media.js';
import { ApiError } from '../protocol/errors.js';
import type { Calls } from '../relay/calls.js';
import type { Store } from '../store/store.js';
import { answerErrors } from './errors.js';
import { fileRoutes } from './files.js';
import { onlyThisMachine, requireToken } from './guards.js';
import { satoriRoutes } from './satori.js';

interface Services {
  token: string | undefined;
  store: Store;
  accounts: Accounts;
  media: Media;
  calls: Calls;
  log: Logger;
}

export function createRoutes({ token, store, accounts, media, calls, log }: Services): Express {
  const app = express().disable('x-powered-by').disable('etag');
  app.use((_request, response, next) => {
    response.setHeader('x-content-type-options', 'nosniff');
    next();
  });
  if (token) app.use('/v1', requireToken(token));
  else app.use(onlyThisMachine);
  app.use('/v1', satoriRoutes(accounts, calls));

  app.get('/health', async (_request, response) => {
    await store.check();
    response.json({ status: 'ok' });
  });
  app.get('/ready', (_request, response) => {
    const offline = accounts.all.filter((account) => !account.isOnline).map((account) => account.name);
    if (offline.length > 0) throw new ApiError('unavailable', `not online: ${offline.join(', ')}`);
    response.json({ status: 'ok' });
  });

  app.use(fileRoutes(media));
  for (const { connection } of accounts.all) if (connection.client.routes) app.use(connection.client.routes);
  app.use((_request, response) => {
    const answer = unclaimedAnswer(response);
    if (!answer) throw new ApiError('not_found', 'there is nothing at this path');
    answer();
  });
  return app.use(answerErrors(log));
}
