import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import express, { type Request, type RequestHandler, Router } from 'express';
import { z } from 'zod';
import type { Caller } from '../config/server.js';
import type { LetterPage, Overview } from '../protocol/console.js';
import { DeadLetterQuery } from '../protocol/dead-letters.js';
import { readBody } from '../protocol/params.js';
import { type QueuePage, QueueQuery } from '../protocol/queue.js';
import type { Health } from '../relay/api/health.js';
import type { Queue } from '../relay/api/queue.js';
import { RoomTitles } from '../relay/api/room-titles.js';
import { excerptOf, Traces } from '../relay/api/traces.js';
import type { ServerDependencies } from './dependencies.js';

const PAGE_FOLDER = fileURLToPath(new URL('../console', import.meta.url));
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors', 'trusted-types'].map((directive) => `${directive} 'none'`),
  "require-trusted-types-for 'script'",
].join('; ');

const OverviewQuery = z.object({ span: z.enum(['10m', '1h', '24h']).default('1h') });
const SearchQuery = z.object({ q: z.string().trim().max(500).default(''), next: z.string().optional() });

/** The console's page, which holds no data and needs no token, and what it asks, which does. */
export function consoleRoutes(dependencies: ServerDependencies, health: Health, queue: Queue): Router {
  const { access, accounts, deadLetters, outbox } = dependencies;
  const traces = new Traces(dependencies, health);
  const titles = new RoomTitles(accounts);
  const answer =
    (read: (caller: Caller, request: Request) => Promise<object>): RequestHandler =>
    async (request, response) => {
      response.set('cache-control', 'no-store').json(await read(access.admit(request), request));
    };

  const overview = async (caller: Caller, { query }: Request): Promise<Overview> => {
    const { span } = readBody(OverviewQuery, query);
    const status = await health.status(caller);
    const bridged = status.bridges.flatMap(({ rooms }) => rooms);
    return {
      now: Date.now(),
      hasToken: access.hasTokens,
      readOnly: caller.readOnly,
      isLimited: caller.accounts !== undefined,
      status,
      trend: outbox.meter.trend(span, caller),
      titles: titles.of(bridged.map(({ account, channel_id }) => ({ account, channel: channel_id }))),
    };
  };
  const search = (caller: Caller, { query }: Request) => {
    const { q, next } = readBody(SearchQuery, query);
    return traces.search(caller, q, next);
  };
  const letters = async (caller: Caller, { query }: Request): Promise<LetterPage> => {
    let page = await deadLetters.list(caller, readBody(DeadLetterQuery, query).next);
    // Whole pages can be out of a token's reach.
    while (page.data.length === 0 && page.next) {
      await setImmediate();
      page = await deadLetters.list(caller, page.next);
    }
    const data = page.data.map((letter) => ({ ...letter, content: letter.content && excerptOf(letter.content) }));
    return { data, next: page.next };
  };
  const lanes = async (caller: Caller, { query }: Request): Promise<QueuePage> => {
    const page = await queue.list(caller, readBody(QueueQuery, query));
    const deliveries = page.deliveries?.map((one) => ({ ...one, content: one.content && excerptOf(one.content) }));
    return { ...page, deliveries };
  };
  const status = (caller: Caller) => health.status(caller);
  const trace = (caller: Caller, { params }: Request) => traces.get(caller, String(params.id));

  return Router()
    .use((_request, response, next) => {
      response.set({ 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' });
      next();
    })
    .get('/api/status', answer(status))
    .get('/api/overview', answer(overview))
    .get('/api/messages', answer(search))
    .get('/api/messages/:id', answer(trace))
    .get('/api/queue', answer(lanes))
    .get('/api/dead-letters', answer(letters))
    .get('/', (request, response, next) => {
      // The page's addresses are relative, so that it also works under a proxy's path.
      if (/^[^?]*\/($|\?)/.test(request.originalUrl)) next();
      else response.redirect('console/');
    })
    .use(express.static(PAGE_FOLDER));
}
