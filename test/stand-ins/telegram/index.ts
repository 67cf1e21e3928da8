import express, { type NextFunction, type Request, type Response } from 'express';
import { serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { chatMethods } from './chats.js';
import { messageMethods, structured, type Upload } from './messages.js';
import { BOT, BotApiError, TELEGRAM_TOKEN, World } from './world.js';

export const TELEGRAM = { platform: 'telegram', userId: String(BOT.id) };
export const calling = (method: string) => new RegExp(`^POST /bot[^/]+/${method} `);

/** Ids are written as numbers, however large. */
const toJson = (value: unknown) =>
  JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `\0${part}` : part)).replace(
    /"\\u0000(-?\d+)"/g,
    '$1',
  );

/** As the server reads a form: a value without quotes ends at a semicolon, and is unescaped. */
function readForm(request: Request, response: Response, next: NextFunction) {
  const uploads = new Map<string, Upload>();
  response.locals.uploads = uploads;
  if (!Buffer.isBuffer(request.body)) return next();
  const boundary = /boundary=(.+)/.exec(request.get('content-type') ?? '')?.[1];
  const parts = `\r\n${request.body.toString('latin1')}`.split(`\r\n--${boundary}`).slice(1, -1);
  request.body = {};
  for (const part of parts) {
    const end = part.indexOf('\r\n\r\n');
    const [head, bytes] = [part.slice(0, end), Buffer.from(part.slice(end + 4), 'latin1')];
    const [field = '', name] = [/;\s*name="([^"]*)"/, /filename=([^;\r]*)/].map((key) => key.exec(head)?.[1]);
    if (name === undefined) request.body[field] = bytes.toString();
    else uploads.set(field, { name: decodeURIComponent(name), bytes });
  }
  next();
}

/** `getUpdates`, with its offsets, its single waiting request and its brakes on whoever asks too fast. */
function updatesOf(world: World) {
  let waiting: ((error?: Error) => void) | undefined;
  let previous = { offset: -1, at: 0 };
  world.onUpdate = () => setImmediate(() => waiting?.());
  return async (args: any, response: Response) => {
    if (world.webhook) {
      const advice = 'use deleteWebhook to delete the webhook first';
      throw new BotApiError(409, `Conflict: can't use getUpdates method while webhook is active; ${advice}`);
    }
    let { offset = 0, limit = 100, timeout = 0 } = args;
    offset = Number(offset);
    if (args.allowed_updates) world.allowed = structured(args.allowed_updates);
    const sinceLast = offset === previous.offset ? performance.now() - previous.at : Infinity;
    if (sinceLast < 3000) timeout = Math.max(timeout, 3);
    if (sinceLast < 500) limit = 1;
    previous = { offset, at: performance.now() };
    // An offset far ahead is taken for none.
    if (offset <= world.nextUpdate + 10) world.queue = world.queue.filter(({ update_id }) => !(update_id < offset));
    if (world.queue.length === 0 && timeout > 0) {
      const advice = 'make sure that only one bot instance is running';
      waiting?.(new BotApiError(409, `Conflict: terminated by other getUpdates request; ${advice}`));
      await new Promise<void>((resolve, reject) => {
        const end = (error?: Error) => {
          clearTimeout(timer);
          if (waiting === end) waiting = undefined;
          return error ? reject(error) : resolve();
        };
        const timer = setTimeout(end, Math.min(timeout, 50) * 1000);
        waiting = end;
        response.on('close', () => end());
      });
    }
    return world.queue.slice(0, Math.min(limit, 100));
  };
}

/** The Bot API on loopback, for the length of one test. It follows the source of tdlib/telegram-bot-api 10.0. */
export async function startTelegram() {
  const [world, faults, app] = [new World(), new Faults(), express()];
  const { server, url } = await serve(app);
  const methods = { ...messageMethods(world), ...chatMethods(world) };
  const getUpdates = updatesOf(world);

  app.response.json = function (body) {
    return this.type('json').send(toJson(body));
  };
  app.use(express.json(), express.raw({ type: 'multipart/form-data', limit: '50mb' }), readForm, faults.middleware);
  app.get('/file/bot:token/documents/:unique', ({ params }, response, next) => {
    const file = params.token === world.token && world.files.get(params.unique);
    return file ? void response.type('application/octet-stream').send(file.bytes) : next();
  });
  app.all('/bot:token/:method', async ({ params, body, query }, response, next) => {
    if (params.token !== world.token) throw new BotApiError(401, 'Unauthorized');
    const [name, args] = [params.method.toLowerCase(), { ...query, ...body }];
    if (name === 'getupdates') return void response.json({ ok: true, result: await getUpdates(args, response) });
    if (!methods[name]) return next();
    response.json({ ok: true, result: methods[name](args, response.locals.uploads) ?? true });
  });
  app.use(() => {
    throw new BotApiError(404, 'Not Found');
  });
  app.use((error: unknown, _request: Request, response: Response, next: NextFunction) => {
    if (!(error instanceof BotApiError)) return next(error);
    const { code: error_code, message: description, parameters } = error;
    response.status(error_code).json({ ok: false, error_code, description, parameters });
  });

  return {
    world,
    faults,
    url,
    account: { adapter: 'telegram', token: TELEGRAM_TOKEN, api_url: url, rate_limit: 'off' },
    drop: () => server.closeAllConnections(),
  };
}
