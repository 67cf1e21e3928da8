import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { within } from '../adapter/backoff.js';
import type { ServerConfig } from '../config/load.js';
import { explain, SetupError } from '../protocol/errors.js';

/** How long answers under way get to finish once everything behind them has stopped. */
const CLOSING_MS = 2000;

const CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is already in use; stop the other program or change server.port',
  EACCES: 'no permission to use this port; change server.port',
  EADDRNOTAVAIL: 'this machine has no such address; change server.host',
  ENOTFOUND: 'the name is unknown; change server.host',
  EAI_AGAIN: 'the name cannot be looked up; change server.host',
};

export interface Listener {
  port: number;
  /** Until this is called, requests wait. */
  serve(handler: RequestListener): void;
  refuseNewConnections(): void;
  close(): Promise<void>;
}

export async function listen({ host, port }: ServerConfig): Promise<Listener> {
  let handler: RequestListener | undefined;
  const early: Parameters<RequestListener>[] = [];
  // Longer than the idle time of common clients and proxies, so that they never reuse a socket as it closes.
  const server = createServer({ keepAliveTimeout: 75_000 }, (request, response) => {
    if (handler) handler(request, response);
    else early.push([request, response]);
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new SetupError(`cannot listen on ${host}:${port}: ${explain(error, CAUSES)}`, { cause: error });
  }
  const address = server.address();
  const closed = new Promise((resolve) => server.once('close', resolve));
  const refuseNewConnections = () => void (server.listening && server.close());
  return {
    port: typeof address === 'object' && address ? address.port : port,
    serve(routes) {
      handler = routes;
      for (const [request, response] of early.splice(0)) routes(request, response);
    },
    refuseNewConnections,
    async close() {
      refuseNewConnections();
      const sweep = setInterval(() => server.closeIdleConnections(), 20);
      await within(CLOSING_MS, closed);
      clearInterval(sweep);
      server.closeAllConnections();
    },
  };
}
