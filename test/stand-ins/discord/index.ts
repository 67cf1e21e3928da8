import express from 'express';
import { onTestFinished } from 'vitest';
import { PIXEL, serve } from '../../support/basics.js';
import { Faults } from '../faults.js';
import { readForm } from '../forms.js';
import { Gateway } from './gateway.js';
import { departuresOf } from './openapi.js';
import { restRoutes } from './rest.js';
import { RateLimits } from './rules.js';
import { BOT, BOT_TOKEN, World } from './world.js';

export { BOT, BOT_TOKEN, CHANNEL, EMOJI, FORUM, GUILD, member, OTHER_CHANNEL, PERSON, ROLE, user } from './world.js';

export const DISCORD = { platform: 'discord', userId: BOT.id };
export const EXECUTE_WEBHOOK = /^POST \/api\/v10\/webhooks\//;

/** Discord's REST API, gateway and CDN on loopback, for the length of one test. */
export async function startDiscord() {
  const world = new World();
  const limits = new RateLimits();
  const faults = new Faults();
  const departures: string[] = [];
  const app = express();
  const { server, url } = await serve(app);
  const gatewayUrl = url.replace('http', 'ws');
  const gateway = new Gateway(server, world, gatewayUrl);

  world.cdn = `${url}/cdn`;
  app.get('/cdn/attachments/:id/:name', ({ params }, response) => {
    const file = world.files.get(params.id);
    world.downloads.push(params.name);
    if (file) response.type(file.type).send(file.bytes);
    else response.status(404).send('This content is no longer available.');
  });
  app.get('/cdn/*path', (_request, response) => void response.type('png').send(PIXEL));
  app.use('/api/v10', express.json(), ...readForm, (request, response, next) => {
    const { method, path, query, body } = request;
    const json = response.json.bind(response);
    let answer: unknown;
    response.json = (value) => {
      answer = JSON.parse(JSON.stringify(value));
      return json(value);
    };
    response.on('finish', () => {
      if (response.locals.isFaulted || response.locals.followsReference || !departuresOf) return;
      departures.push(
        ...departuresOf({ method, path, query, request: body, status: response.statusCode, response: answer }),
      );
    });
    next();
  });
  app.use(
    '/api/v10',
    faults.middleware,
    restRoutes(world, limits, () => gatewayUrl),
  );

  onTestFinished(() => {
    gateway.drop();
    if (departures.length > 0) throw new Error(`not as Discord describes it:\n${departures.join('\n')}`);
  });
  const account = { adapter: 'discord', token: BOT_TOKEN, api_url: `${url}/api`, cdn_url: `${url}/cdn` };
  return { url, world, limits, faults, gateway, departures, account };
}
