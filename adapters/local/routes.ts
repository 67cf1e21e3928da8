import { fileURLToPath } from 'node:url';
import express, { type Request, type Response, Router } from 'express';
import { ApiError, answerIfUnclaimed, readBody } from '../../src/kit/index.js';
import type { Feed } from './feed.js';
import { NewMessage, NewReaction, Revision, visitorId } from './inbound.js';
import type { Presenter } from './outbound.js';
import type { RoomView } from './page/views.js';
import { pagePath, type Settings } from './settings.js';
import type { Visitors } from './visitors.js';

const PAGE_FOLDER = fileURLToPath(new URL('page', import.meta.url));
const POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const CLOSED =
  'There is no room open to visitors at this address. The operator opens one with "visitors:" in the config.';

interface Dependencies {
  account: string;
  /** Links to the page, and pages that are open, go on working after a rename. */
  formerNames: string[];
  settings: Settings;
  presenter: Presenter;
  feed: Feed;
  visitors: Visitors;
}

/** The chat page and what it calls. A closed room answers exactly like one that does not exist. */
export function pageRoutes({ account, formerNames, settings, presenter, feed, visitors }: Dependencies): Router {
  const rooms = (settings.visitors ?? []).map(({ room, access }) => ({ name: room, canWrite: access === 'write' }));
  const roomOf = (request: Request) =>
    [account, ...formerNames].includes(String(request.params.account))
      ? rooms.find(({ name }) => name === request.params.room)
      : undefined;
  const nameOf = (request: Request) => String(request.params.room);
  const writer = (request: Request) => {
    if (!roomOf(request)?.canWrite) throw new ApiError('forbidden', 'visitors can only read this room');
    return visitorId(request.get('authorization'));
  };
  const readJson = express.json({ limit: '100kb' });

  const inRoom = Router({ mergeParams: true })
    .use((request, response, next) => {
      response.set({
        'content-security-policy': POLICY,
        'referrer-policy': 'same-origin',
        'cache-control': 'no-store',
      });
      next(roomOf(request) ? undefined : 'router');
    })
    .get('/', (request, response) => {
      // The page's addresses are relative, so that it also works under a proxy's path.
      if (/\/($|\?)/.test(request.originalUrl)) response.redirect(`../${encodeURIComponent(nameOf(request))}`);
      else response.sendFile('index.html', { root: PAGE_FOLDER });
    })
    .get('/room', (request, response) => {
      response.json({ visitorId: visitorId(request.get('authorization')), rooms } satisfies RoomView);
    })
    .get('/events', (request, response) => feed.add(nameOf(request), response))
    .get('/messages', async (request, response) => {
      const { before } = request.query;
      response.json(await presenter.page(nameOf(request), typeof before === 'string' ? before : undefined));
    })
    .post('/messages', readJson, async (request, response) => {
      response.json({ id: await visitors.write(writer(request), nameOf(request), readBody(NewMessage, request.body)) });
    })
    .post('/typing', async (request, response) => {
      await visitors.type(writer(request), nameOf(request));
      response.json({});
    })
    .put('/messages/:id', readJson, async (request, response) => {
      await visitors.edit(writer(request), nameOf(request), request.params.id, readBody(Revision, request.body).text);
      response.json({});
    })
    .put('/messages/:id/reaction', readJson, async (request, response) => {
      await visitors.react(writer(request), nameOf(request), request.params.id, readBody(NewReaction, request.body));
      response.json({});
    })
    .delete('/messages/:id', async (request, response) => {
      await visitors.remove(writer(request), nameOf(request), request.params.id);
      response.json({});
    });

  const explainToBrowser = (request: Request, response: Response, next: () => void) => {
    const wantsPage = request.get('accept')?.includes('text/html');
    if (wantsPage) answerIfUnclaimed(response, () => response.status(404).type('text').send(CLOSED));
    next();
  };
  return Router()
    .use('/chat/_', express.static(PAGE_FOLDER, { index: false }))
    .use('/chat/:account/:room', inRoom)
    .get('/', (_request, response, next) =>
      rooms[0] ? response.redirect(`.${pagePath(account, rooms[0].name)}`) : next(),
    )
    .get(['/', '/chat/*rest'], explainToBrowser);
}
