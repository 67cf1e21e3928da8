import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

const TEXT_KEYS = 'text channel username userid avatar account event protocol gateway parent_id timestamp id'.split(
  ' ',
);

/** Go writes every key, in this order, and typed clients take nothing but text in them. */
function checked(message: any) {
  const isWhole = Object.keys(message).join() === [...TEXT_KEYS, 'Extra'].join();
  if (!isWhole || TEXT_KEYS.some((key) => typeof message[key] !== 'string') || !Date.parse(message.timestamp)) {
    throw new Error(`not a message of matterbridge's: ${JSON.stringify(message)}`);
  }
  return message;
}

/** A program written for matterbridge's API, with the three ways in which such programs read. */
export function matterbridgeClient(url: string, token?: string) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const request = (path: string, init: RequestInit = {}) =>
    fetch(`${url}/api/${path}`, { ...init, headers: { ...headers, ...init.headers } });
  const succeeded = async (response: Response): Promise<any> => {
    if (response.status !== 200) throw new Error(`${response.status} ${await response.text()}`);
    return response.json();
  };
  const send = (message: object | string, more = {}) =>
    request('message', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...more },
      body: typeof message === 'string' ? message : JSON.stringify(message),
    });
  return {
    request,
    send,
    post: async (message: object, more = {}) => checked(await succeeded(await send(message, more))),
    poll: async (): Promise<any[]> => (await succeeded(await request('messages'))).map(checked),
    async stream() {
      const call = get(`${url}/api/stream`, { headers, agent: false });
      onTestFinished(() => void call.destroy());
      const [response] = await once(call, 'response');
      const messages: any[] = [];
      const lines = createInterface(response).on('error', () => {});
      await once(
        lines.on('line', (line) => messages.push(checked(JSON.parse(line)))),
        'line',
      );
      return { messages, close: () => call.destroy() };
    },
    async socket(more = {}) {
      const socket = new WebSocket(`${url.replace('http', 'ws')}/api/websocket`, { headers: { ...headers, ...more } });
      onTestFinished(() => socket.terminate());
      const messages: any[] = [];
      await once(
        socket.on('message', (frame) => messages.push(checked(JSON.parse(String(frame))))),
        'message',
      );
      return { socket, messages, send: (message: object) => socket.send(JSON.stringify(message)) };
    },
  };
}
