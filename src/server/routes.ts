import express, { type Express } from 'express';
import { unclaimedAnswer } from '../adapter/routes.js';
import { ApiError } from '../protocol/errors.js';
import { describeApi } from '../protocol/openapi.js';
import { isQueued } from '../relay/calls.js';
import { answerErrors } from './errors.js';
import { fileRoutes } from './files.js';
import { requireThisMachine } from './guards.js';
import { internalRoutes } from './internal.js';
import { satoriRoutes } from './satori.js';
import type { Services } from './services.js';

export function createRoutes(services: Services): Express {
  const { version, access, store, accounts, log } = services;
  const app = express().disable('x-powered-by').disable('etag');
  app.use((request, response, next) => {
    response.setHeader('x-content-type-options', 'nosniff');
    if (!access.hasTokens) requireThisMachine(request);
    next();
  });
  let description: object | undefined;
  app.get(['/v1/openapi.json', '/openapi.json'], (_request, response) => {
    description ??= describeApi(version, isQueued);
    response.json(description);
  });
  app.use(fileRoutes(services));
  app.use('/v1/internal', internalRoutes(services));
  app.use('/v1', satoriRoutes(services));

  app.get('/health', async (_request, response) => {
    await store.check();
    response.json({ status: 'ok' });
  });
  app.get('/ready', (_request, response) => {
    const offline = accounts.all.filter((account) => !account.isOnline).map((account) => account.name);
    if (offline.length > 0) throw new ApiError('unavailable', `not online: ${offline.join(', ')}`);
    response.json({ status: 'ok' });
  });

  for (const { connection } of accounts.all) if (connection.client.routes) app.use(connection.client.routes);
  app.use((_request, response) => {
    const answer = unclaimedAnswer(response);
    if (!answer) throw new ApiError('not_found', 'there is nothing at this path');
    answer();
  });
  return app.use(answerErrors(log));
}
