import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { request } from 'undici';
import { onTestFinished } from 'vitest';
import { endToEnd } from './proxy.js';
import type { Random } from './random.js';

/** Sends each request to a random node that listens. It has no health check, so it also waits for frozen ones. */
export async function startBalancer(url: string, nodes: string[], random: Random): Promise<void> {
  const pass = async (incoming: IncomingMessage, response: ServerResponse) => {
    const { method, headers } = incoming;
    const body = await buffer(incoming);
    for (const node of random.shuffled(nodes)) {
      try {
        const answer = await request(node + incoming.url, { method, body, headers: endToEnd(headers) });
        const answered = await buffer(answer.body);
        return void response.writeHead(answer.statusCode, endToEnd(answer.headers)).end(answered);
      } catch (error: any) {
        if (error.code !== 'ECONNREFUSED') break;
      }
    }
    response.writeHead(502).end('Bad Gateway');
  };
  const server = createServer((incoming, response) => pass(incoming, response).catch(() => response.destroy()));
  await once(server.listen(Number(new URL(url).port), '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
}
