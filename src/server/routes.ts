import express, { type Express } from 'express';
import { ApiError } from '../protocol/errors.js';
import { describeApi } from '../protocol/openapi.js';
import { isQueued } from '../relay/api/calls.js';
import { Health } from '../relay/api/health.js';
import { Queue } from '../relay/api/queue.js';
import { endWithAccounts, onOwnServer } from './account-routes.js';
import { consoleRoutes } from './console.js';
import type { ServerDependencies } from './dependencies.js';
import { fileRoutes } from './files.js';
import { requireThisMachine, requireVerb } from './guards.js';
import { internalRoutes } from './internal.js';
import { nodeRoutes } from './node-routes.js';
import { satoriRoutes } from './satori.js';

export function createRoutes(dependencies: ServerDependencies): Express {
  const { version, access, store, accounts, outbox } = dependencies;
  const health = new Health(dependencies);
  const queue = new Queue({
    store,
    outbox,
    configuredAccounts: () => accounts.all.map(({ config }) => config),
    obstacleTo: (room) => health.obstacleTo(room),
  });
  const app = express().disable('x-powered-by').disable('etag');
  app.use((_request, response, next) => {
    response.setHeader('x-content-type-options', 'nosniff');
    next();
  });
  if (dependencies.cluster) app.use(nodeRoutes(dependencies, dependencies.cluster));
  app.use((request, _response, next) => {
    if (!access.hasTokens) requireThisMachine(request);
    next();
  });
  let description: object | undefined;
  app.get(['/v1/openapi.json', '/openapi.json'], (_request, response) => {
    description ??= describeApi(version, isQueued);
    response.json(description);
  });
  app.use(fileRoutes(dependencies));
  app.use('/v1/internal', internalRoutes(dependencies));
  app.use('/v1', satoriRoutes(dependencies, queue));

  app.use('/console', consoleRoutes(dependencies, health, queue));
  app.all('/metrics', async (request, response) => {
    const caller = access.admit(request);
    requireVerb(request, response, 'GET');
    // Most installations are never scraped, and need not load prom-client.
    const { metricsOf } = await import('./metrics.js');
    const registry = metricsOf(await health.status(caller), outbox.meter.totals(caller));
    response.type(registry.contentType).send(await registry.metrics());
  });

  app.get('/health', async (_request, response) => {
    await store.check();
    response.json({ status: 'ok' });
  });
  app.get('/ready', (_request, response) => {
    const offline = accounts.all.filter((account) => !account.isOnline).map((account) => account.name);
    if (offline.length > 0) throw new ApiError('unavailable', `not online: ${offline.join(', ')}`);
    response.json({ status: 'ok' });
  });

  return endWithAccounts(app, dependencies, () => onOwnServer(accounts));
}
