import { type ClientRequest, Agent as HttpAgent, request as http, type IncomingHttpHeaders } from 'node:http';
import { Agent as HttpsAgent, request as https } from 'node:https';
import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { failureOfStatus, Unavailable } from '../base/failures.js';
import type { Download } from '../base/http.js';
import { downloadOf, type HttpResponse, httpRequest, readJson } from '../base/http.js';
import type { Signer } from '../media/signer.js';
import { Channel, Guild, type Place } from '../protocol/resources.js';

/** On a request from another node. */
export const PASS = 'roomspan-pass';
/** On an answer to another node that is not the account's own: `moved`, `declined`, `refused` or `stranger`. */
export const VERDICT = 'roomspan-verdict';
export const FILE_NAME = 'roomspan-file-name';

const PEER = 'the node that has the account';
/** Less than a node keeps an idle connection open. */
const IDLE_MS = 60_000;

const Purpose = z.enum(['api', 'routes', 'file', 'place']);
export type Purpose = z.infer<typeof Purpose>;
const Fault = z.object({ message: z.string() });
const Located = z.object({ channel: Channel, guild: Guild.optional() });

export interface Peer {
  id: string;
  url: string;
  /** Fires when it has lost its session. */
  gone: AbortSignal;
}

/** The way to the node that has one account. */
export interface Route extends Peer {
  request(method: string, path: string, headers: IncomingHttpHeaders): ClientRequest;
}

/** Calls between nodes, over their ordinary ports. A pass is signed with the installation's key, and fits one node. */
export class Peers {
  private readonly plain = new HttpAgent({ keepAlive: true, timeout: IDLE_MS });
  private readonly secure = new HttpsAgent({ keepAlive: true, timeout: IDLE_MS });

  constructor(
    private readonly signer: Signer,
    private readonly ownId: string,
  ) {}

  readPass(pass: string): { purpose: Purpose; account: string } | undefined {
    const [signature = '', given = '', account = ''] = pass.split(' ');
    const purpose = Purpose.safeParse(given).data;
    const isSigned = purpose && this.signer.signed(signature, 'node', this.ownId, purpose, account);
    return isSigned ? { purpose, account: decodeURIComponent(account) } : undefined;
  }

  route(peer: Peer, purpose: Purpose, account: string): Route {
    const base = new URL(peer.url);
    const request: Route['request'] = (method, path, headers) => {
      const options = {
        method,
        path: base.pathname.replace(/\/$/, '') + path,
        headers: { ...headers, [PASS]: this.passTo(peer, purpose, account) },
        signal: peer.gone,
      };
      if (base.protocol === 'http:') return http(base, { ...options, agent: this.plain });
      // Or the certificate would be checked against the host that the client called.
      return https(base, {
        ...options,
        agent: this.secure,
        servername: /^[\d.]+$|:/.test(base.hostname) ? '' : base.hostname,
      });
    };
    return { ...peer, request };
  }

  async download(peer: Peer, account: string, path: string): Promise<Download> {
    const response = await this.ask(peer, 'file', account, path);
    const name = response.header(FILE_NAME);
    return { ...downloadOf(response), name: name && Buffer.from(name, 'base64url').toString() };
  }

  async locate(peer: Peer, account: string, channel: string): Promise<Place | undefined> {
    return Located.safeParse(await readJson(PEER, await this.ask(peer, 'place', account, channel))).data;
  }

  close(): void {
    for (const agent of [this.plain, this.secure]) agent.destroy();
  }

  private passTo({ id }: Peer, purpose: Purpose, account: string): string {
    const name = encodeURIComponent(account);
    return `${this.signer.sign('node', id, purpose, name)} ${purpose} ${name}`;
  }

  private async ask(peer: Peer, purpose: Purpose, account: string, subject: string): Promise<HttpResponse> {
    const url = `${peer.url}/?${new URLSearchParams({ subject })}`;
    const headers = { [PASS]: this.passTo(peer, purpose, account) };
    const response = await httpRequest({ peer: PEER, url, headers, signal: peer.gone }).catch((error: unknown) => {
      throw new Unavailable(messageOf(error));
    });
    if (response.status === 200) return response;
    const message =
      Fault.safeParse(await readJson(PEER, response)).data?.message ?? `${PEER} answered ${response.status}`;
    throw failureOfStatus(response.header(VERDICT) ? 503 : response.status, message);
  }
}
