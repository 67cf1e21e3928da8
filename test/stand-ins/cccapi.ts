import express from 'express';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';

// Written from the CCCAPI draft, as no server is known. Choosing a form by Accept, and the token, are guesses.

export const CCCAPI = { platform: 'cccapi', userId: 'community' };
export const TOPIC = 'topicId';
export const READ_MESSAGES = /^GET \S+\/messages /;
const BASE = '/_community_clients_/';
const BOUNDARY = '-Boundary-c29dab8';

function asMultipart(messages: any[]): string {
  const part = ({ id, type, name, from, avatar, at, text }: any) => [
    `--${BOUNDARY}`,
    `Content-Type: ${type}`,
    `From: ${name} <${from}>`,
    ...(avatar ? [`From-Avatar-URL: ${avatar}`] : []),
    `Date: ${new Date(at).toUTCString().replace('GMT', '+0000')}`,
    `Message-ID: <${id}>`,
    '',
    text,
  ];
  return [...messages.flatMap(part), `--${BOUNDARY}--`, ''].join('\r\n');
}

/** With the trailing comma of the draft's example. */
function asJson(messages: any[]): string {
  const items = messages.map(({ type, name, from, at, text }) =>
    JSON.stringify({ type, from: { name, id: from }, timestamp: at, content: text }),
  );
  const [earliest, latest] = [0, -1].map((index) => JSON.stringify(messages.at(index)?.id ?? null));
  return `{"latest":${latest},"earliest":${earliest},"messages":[${items.join().replace(/}$/, ',}')}]}`;
}

export async function startCccapi() {
  const faults = new Faults();
  const topics: Record<string, { name?: string; description?: string }> = {
    [TOPIC]: { name: 'Topic name', description: 'To show in a list.' },
    'a/b c': { name: 'Commas, and "quotes"' },
    emptyTopic: {},
  };
  const messages: any[] = [];
  const server = {
    messageForms: ['application/json', 'multipart/mixed'],
    topicForms: ['text/csv', 'application/json'],
    window: 50,
    token: undefined as string | undefined,
    baseUrl: '',
    /** Served in place of the messages. */
    raw: undefined as { type: string; body: string } | undefined,
  };
  const post = (text: string, more = {}): string => {
    const author = { name: 'Display Name', from: 'somekindofid@example.com' };
    messages.push({
      id: crypto.randomUUID(),
      topic: TOPIC,
      type: 'text/plain',
      at: Date.now(),
      text,
      ...author,
      ...more,
    });
    return messages.at(-1).id;
  };

  const api = express.Router().use((request, response, next) => {
    if (!server.token || request.get('authorization') === `Bearer ${server.token}`) return next();
    response.status(401).json({ error: `not valid: ${request.get('authorization')}` });
  });
  api.get('/topics', (request, response) => {
    if (request.accepts(server.topicForms) !== 'text/csv') return response.json(topics);
    const cell = (text = '') => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const rows = Object.entries(topics).map(([id, { name, description }]) => [id, name, description].map(cell).join());
    response.type('text/csv').send(rows.join('\r\n'));
  });
  api.get('/topic/:id/messages', (request, response) => {
    if (!Object.hasOwn(topics, request.params.id)) return response.status(404).end();
    if (server.raw) return response.setHeader('content-type', server.raw.type).end(server.raw.body);
    const shown = messages.filter(({ topic }) => topic === request.params.id).slice(-server.window);
    if (request.accepts(server.messageForms) !== 'multipart/mixed') return response.type('json').end(asJson(shown));
    if (shown.length > 0)
      response.set({ 'X-Earliest-Message-ID': `<${shown[0].id}>`, 'X-Latest-Message-ID': `<${shown.at(-1).id}>` });
    response.setHeader('content-type', `multipart/mixed; boundary="${BOUNDARY}"`).end(asMultipart(shown));
  });
  const app = express().use(faults.middleware).use(BASE, api);
  app.get('/.well-known/cccapi-host.json', (_, response) =>
    response.json({
      base_url: server.baseUrl,
      display_name: 'Example Community',
      authorize: `${url}/oauth2/authorize`,
    }),
  );
  const { url } = await serve(app);
  server.baseUrl = url + BASE;
  return { account: { adapter: 'cccapi', api_url: url, poll_every: '100ms' }, faults, server, topics, messages, post };
}
