import express, { type ErrorRequestHandler, type RequestHandler, Router } from 'express';
import { z } from 'zod';
import { answerIfUnclaimed, bearerToken, isSameSecret, readable, Serial, Unavailable } from '../../src/kit/index.js';
import { MatrixEvent } from './inbound.js';

/** A homeserver sends up to 100 events of 64 KiB each, and some of them hold an earlier event too. */
const LARGEST_TRANSACTION = 32 * 1024 * 1024;
const passing = z.array(z.unknown()).catch([]);
const Transaction = z.object({
  events: z.array(z.unknown()),
  ephemeral: passing,
  'de.sorunome.msc2409.ephemeral': passing,
});

interface Recipient {
  receive(transaction: string, events: MatrixEvent[]): Promise<void>;
  notice(ephemeral: unknown[]): void;
}

function authenticate(hsToken: string): RequestHandler {
  return (request, response, next) => {
    // Older homeservers put it in the query.
    const given = bearerToken(request) ?? request.query.access_token;
    if (typeof given === 'string' && isSameSecret(given, hsToken)) return next();
    answerIfUnclaimed(response, () => {
      if (given === undefined) response.status(401).json({ errcode: 'M_UNAUTHORIZED', error: 'send the hs_token' });
      else response.status(403).json({ errcode: 'M_FORBIDDEN', error: 'no account has this hs_token' });
    });
    next('router');
  };
}

const answerFault: ErrorRequestHandler = (error: unknown, _request, response, next) => {
  if (error instanceof Unavailable) response.status(503).json({ errcode: 'M_UNKNOWN', error: error.message });
  else if (error instanceof SyntaxError) response.status(400).json({ errcode: 'M_NOT_JSON', error: 'not valid JSON' });
  else next(error);
};

/** The routes that the homeserver calls. It repeats a transaction until it gets 200, so that waits for the store. */
export function transactionRoutes(hsToken: string, recipient: Recipient): Router {
  const inOrder = new Serial();
  const routes = Router()
    .use(authenticate(hsToken))
    .put(
      '/transactions/:id',
      express.json({ limit: LARGEST_TRANSACTION, type: () => true }),
      async (request, response) => {
        const transaction = Transaction.safeParse(request.body).data;
        if (!transaction)
          return void response.status(400).json({ errcode: 'M_BAD_JSON', error: 'events must be a list' });
        const events = readable(MatrixEvent, transaction.events);
        await inOrder.run('', () => recipient.receive(request.params.id, events));
        recipient.notice([...transaction.ephemeral, ...transaction['de.sorunome.msc2409.ephemeral']]);
        response.json({});
      },
    )
    .post('/ping', (_request, response) => void response.json({}))
    // Ghosts come to be when their person speaks, and Roomspan owns no aliases.
    .get(
      ['/users/:id', '/rooms/:alias'],
      (_request, response) => void response.status(404).json({ errcode: 'M_NOT_FOUND' }),
    )
    .use((_request, response) => void response.status(404).json({ errcode: 'M_UNRECOGNIZED' }))
    .use(answerFault);
  return Router().use('/_matrix/app/v1', routes);
}
