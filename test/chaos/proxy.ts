import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { request } from 'undici';
import { onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import type { Sent } from './checker.js';
import { type Random, randomFor } from './random.js';
import type { Refusals } from './refusals.js';

/** Each is the share of requests, frames or chunks that it hits. "After" means that the platform has acted. */
const CALL_FAULTS = {
  '429': 0.02,
  '503': 0.01,
  '502 before': 0.005,
  '502 after': 0.01,
  'reset before': 0.005,
  'reset after': 0.01,
  'stall before': 0.01,
  'stall after': 0.01,
  'no answer before': 0.0005,
  'no answer after': 0.0005,
};
const PUSH_FAULTS = { '503': 0.003, 'reset before': 0.003, 'reset after': 0.003, 'stall before': 0.01, repeat: 0.03 };
const FRAME_FAULTS = { repeat: 0.03, 'reset before': 0.002, 'stall before': 0.002 };
const CHUNK_FAULTS = { 'reset before': 0.001, 'reset after': 0.001, 'stall before': 0.005 };
const LONGEST_STALL_MS = 1000;
const HOP_HEADERS = /^(host|connection|content-length|transfer-encoding|accept-encoding|keep-alive)$/;

export const endToEnd = (headers: object) =>
  Object.fromEntries(Object.entries(headers).filter(([n]) => !HOP_HEADERS.test(n)));

/** Servers on loopback that stand between Roomspan and the platforms, and break what passes. */
export class Proxies {
  isOn = true;
  readonly injected: Record<string, number> = {};
  /** Every request that Roomspan has made to a platform. */
  readonly requests: Sent[] = [];

  /** `spoilsKeys` gives every send a new idempotency key. */
  constructor(
    private readonly seed: number,
    private readonly spoilsKeys: boolean,
    private readonly refusals: Refusals,
  ) {}

  /** `limited` is the body of the platform's 429. Without it, the proxy carries a homeserver's pushes. */
  async http(name: string, target: string, { port = 0, limited }: { port?: number; limited?: object }) {
    const calls = this.faultsFor(name, limited ? CALL_FAULTS : PUSH_FAULTS);
    const server = createServer().listen(port, '127.0.0.1');
    await once(server, 'listening');
    const host = `127.0.0.1:${(server.address() as any).port}`;
    // The platforms name their own gateways.
    const redirected = (text: unknown) => String(text).replaceAll(new URL(target).host, host);
    const pass = async (incoming: IncomingMessage, response: ServerResponse) => {
      const body = await buffer(incoming);
      const sent: Sent = { side: name, text: `${incoming.url} ${body.toString('latin1')}` };
      if (limited) this.requests.push(sent);
      if (this.refusals.refuse(name, sent.text, response)) return void Object.assign(sent, { failure: 'refused' });
      const fault = calls.draw();
      if (fault && !fault.startsWith('stall')) sent.failure = 'broken';
      const inject = async (moment: string) => {
        if (fault === `stall ${moment}`) await calls.stall();
        if (fault === `502 ${moment}`) response.writeHead(502).end('Bad Gateway');
        if (fault === `reset ${moment}`) incoming.socket.resetAndDestroy();
        return fault?.endsWith(moment) && fault !== `stall ${moment}`;
      };
      if (fault === '503') return void response.writeHead(503).end('Service Unavailable');
      const json = { 'content-type': 'application/json', 'retry-after': '0.2' };
      if (fault === '429') return void response.writeHead(429, json).end(JSON.stringify(limited));
      if (await inject('before')) return;
      if (fault === 'repeat') await this.forward(target, incoming, body);
      const answer = await this.forward(target, incoming, body);
      if (await inject('after')) return;
      const isJson = String(answer.headers['content-type']).includes('json');
      response.writeHead(answer.status, answer.headers).end(isJson ? redirected(answer.body) : answer.body);
    };
    server.on('request', (incoming, response) => pass(incoming, response).catch(() => response.destroy()));
    const sockets = new WebSocketServer({ server }).on('connection', (near, { url }) =>
      this.joinSockets(name, near, new WebSocket(target.replace('http', 'ws') + url), redirected),
    );
    onTestFinished(() => {
      for (const socket of sockets.clients) socket.terminate();
      server.close().closeAllConnections();
    });
    return `http://${host}`;
  }

  async tcp(name: string, target: number): Promise<number> {
    const chunks = this.faultsFor(name, CHUNK_FAULTS);
    const server = createTcpServer({ noDelay: true }, (near) => {
      const far = connect({ port: target, host: '127.0.0.1', noDelay: true });
      for (const [from, to] of [
        [near, far],
        [far, near],
      ]) {
        const carry = async () => {
          for await (const chunk of from) {
            const fault = chunks.draw();
            if (fault === 'stall before') await chunks.stall();
            if (fault !== 'reset before') to.write(chunk);
            if (fault?.startsWith('reset')) return;
          }
        };
        from.on('error', () => {});
        void carry()
          .catch(() => {})
          .then(() => to.end());
      }
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    return (server.address() as any).port;
  }

  private readonly randomByName = new Map<string, Random>();

  private faultsFor(name: string, weights: Record<string, number>) {
    const random = this.randomByName.get(name) ?? randomFor(this.seed, `proxy ${name}`);
    this.randomByName.set(name, random);
    const draw = () => {
      const fault = this.isOn ? random.weighted(weights) : undefined;
      if (fault) this.injected[fault] = (this.injected[fault] ?? 0) + 1;
      return fault;
    };
    return { draw, stall: () => setTimeout(random.upTo(LONGEST_STALL_MS)) };
  }

  private async forward(target: string, { method, url = '', headers }: IncomingMessage, body: Buffer) {
    const spoilt = this.spoilsKeys && headers['idempotency-key'] && { 'idempotency-key': randomUUID() };
    const path = this.spoilsKeys ? url.replace(/(?<=\/send\/m\.room\.message\/)[^?]+/, randomUUID()) : url;
    const answer = await request(target + path, { method, body, headers: { ...endToEnd(headers), ...spoilt } });
    return { status: answer.statusCode, headers: endToEnd(answer.headers), body: await buffer(answer.body) };
  }

  private joinSockets(name: string, near: WebSocket, far: WebSocket, redirected: (text: unknown) => string): void {
    const frames = this.faultsFor(`${name} events`, FRAME_FAULTS);
    let upward: Promise<unknown> = once(far, 'open').catch(() => {});
    let downward = Promise.resolve();
    near.on('message', (data) => {
      upward = upward.then(() => far.send(String(data)));
    });
    far.on('message', (data) => {
      downward = downward.then(async () => {
        const fault = frames.draw();
        if (fault === 'reset before') return near.terminate();
        if (fault === 'stall before') await frames.stall();
        const isEvent = /"(t|type)":"(MESSAGE_|Message)/.test(String(data));
        for (const _ of fault === 'repeat' && isEvent ? [1, 2] : [1]) near.send(redirected(data));
      });
    });
    near.on('error', () => {}).on('close', () => far.terminate());
    far.on('error', () => {}).on('close', () => near.terminate());
  }
}
