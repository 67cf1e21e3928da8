// The load shares the processor with what it measures, so it is written straight to sockets.
import { once } from 'node:events';
import { connect } from 'node:net';
import { range } from './rounds.js';

export const CONNECTIONS = 32;

/** Undefined while nothing listens. */
export function statusOf(port: number, path: string): Promise<number | undefined> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => socket.write(`GET ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n`));
    socket.once('data', (answer) => {
      resolve(Number(answer.toString('latin1', 9, 12)));
      socket.destroy();
    });
    socket.on('error', () => {}).on('close', () => resolve(undefined));
  });
}

/** A call of the API, ready to be written. */
export function requestFor(method: string, headers: Record<string, string>, params: object): Buffer {
  const body = JSON.stringify(params);
  const all = { host: '127.0.0.1', 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) };
  const lines = Object.entries({ ...all, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`POST /v1/${method} HTTP/1.1\r\n${lines.join('')}\r\n${body}`);
}

/** Keeps one call under way on each connection until `next` has no more. Gives their number. Each must succeed. */
export async function flood(port: number, next: (connection: number) => Buffer | undefined): Promise<number> {
  let answered = 0;
  const work = async (connection: number) => {
    const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1');
    let [answer, isDone] = ['', false];
    const send = () => {
      const request = next(connection);
      isDone = !request;
      answer = '';
      return request ? socket.write(request) : socket.end();
    };
    socket.on('connect', send).on('data', (text) => {
      answer += text;
      const headEnd = answer.indexOf('\r\n\r\n');
      if (headEnd < 0 || answer.length < headEnd + 4 + Number(/content-length: (\d+)/i.exec(answer)?.[1])) return;
      if (!answer.startsWith('HTTP/1.1 20')) return socket.destroy(new Error(answer));
      answered++;
      return send();
    });
    await once(socket, 'close');
    if (!isDone) throw new Error('the server hung up');
  };
  await Promise.all(range(CONNECTIONS).map(work));
  return answered;
}
