import type { IncomingMessage, Server } from 'node:http';
import { onTestFinished } from 'vitest';
import { type ServerOptions, type WebSocket, WebSocketServer } from 'ws';

/** WebSockets on a stand-in's server, for the length of one test. */
export function serveSockets(
  server: Server,
  greet: (socket: WebSocket, request: IncomingMessage) => void,
  options: ServerOptions = {},
) {
  const sockets = new WebSocketServer({ ...options, server }).on('connection', (socket, request) =>
    greet(
      socket.on('error', () => {}),
      request,
    ),
  );
  const drop = () => {
    for (const socket of sockets.clients) socket.terminate();
  };
  onTestFinished(drop);
  return { clients: sockets.clients, drop };
}
