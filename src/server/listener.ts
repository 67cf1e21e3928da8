import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Express } from 'express';
import { explain, SetupError } from '../base/errors.js';
import { within } from '../base/time.js';
import type { ServerConfig } from '../config/server.js';

/** How long answers under way get to finish once everything behind them has stopped. */
const CLOSING_MS = 2000;

const causes = (hostKey = 'server.host', portKey = 'server.port') => ({
  EADDRINUSE: `the port is already in use; stop the other program or change ${portKey}`,
  EACCES: `no permission to use this port; change ${portKey}`,
  EADDRNOTAVAIL: `this machine has no such address; change ${hostKey}`,
  ENOTFOUND: `the name is unknown; change ${hostKey}`,
  EAI_AGAIN: `the name cannot be looked up; change ${hostKey}`,
});

interface Handlers {
  request: Express;
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

/** The request as it would have come without its wish for another protocol. */
function withoutUpgrade({ method, url, httpVersion, headers }: IncomingMessage): Buffer {
  const lines = Object.entries(headers).flatMap(([name, value]) => (name === 'upgrade' ? [] : `${name}: ${value}\r\n`));
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join('')}\r\n`, 'latin1');
}

/**
 * Express swaps the prototype of each request and response, which slows all code that touches them afterwards. Those
 * of these classes are born with the prototype that an adopted app wants.
 */
function classesForExpress() {
  class Request extends IncomingMessage {}
  class Response<R extends IncomingMessage> extends ServerResponse<R> {}
  const adopt = (app: Express) => {
    app.request = Object.setPrototypeOf(Request.prototype, app.request);
    app.response = Object.setPrototypeOf(Response.prototype, app.response);
  };
  return { adopt, classes: { IncomingMessage: Request, ServerResponse: Response } };
}

export interface Listener {
  port: number;
  /** Until this is called, requests wait. Each call takes a new app. */
  serve(handlers: Handlers): void;
  refuseNewConnections(): void;
  close(): Promise<void>;
}

/** `key` is the setting that names the address, if it is not the server's own. */
export async function listen({ host, port }: Pick<ServerConfig, 'host' | 'port'>, key?: string): Promise<Listener> {
  let handlers: Handlers | undefined;
  const early: ((handlers: Handlers) => void)[] = [];
  const handle = (action: (handlers: Handlers) => void) => void (handlers ? action(handlers) : early.push(action));
  const { adopt, classes } = classesForExpress();
  // Longer than the idle time of common clients and proxies, so that they never reuse a socket as it closes.
  const server = createServer({ keepAliveTimeout: 75_000, ...classes }, (request, response) =>
    handle((routes) => routes.request(request, response)),
  );
  server.on('upgrade', (request, socket, head) => {
    if (request.headers.upgrade?.toLowerCase() === 'websocket') {
      socket.on('error', () => {});
      return handle((routes) => routes.upgrade(request, socket, head));
    }
    // Java's client and `curl --http2` offer HTTP/2 with ordinary calls, and Node hands those over here too.
    socket.unshift(Buffer.concat([withoutUpgrade(request), head]));
    server.emit('connection', socket);
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new SetupError(`cannot listen on ${host}:${port}: ${explain(error, causes(key, key))}`, { cause: error });
  }
  const address = server.address();
  const closed = new Promise((resolve) => server.once('close', resolve));
  const refuseNewConnections = () => void (server.listening && server.close());
  return {
    port: typeof address === 'object' && address ? address.port : port,
    serve(routes) {
      adopt(routes.request);
      handlers = routes;
      for (const action of early.splice(0)) action(routes);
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
