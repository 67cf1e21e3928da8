import { z } from 'zod';
import { Refused, Rest, Unavailable, unlessRefused } from '../../src/kit/index.js';
import { ChatMessage, MessageId, PEER } from './objects.js';
import type { Settings } from './settings.js';

const Signed = z.object({ JWT: z.string() });
const Statistics = z.object({ Usernames: z.array(z.string()) });
const Disconnected = z.object({ Removed: z.number() });
const History = z.object({ Messages: z.array(ChatMessage) });
const NoDatabase = z.object({ Error: z.string().regex(/initiali[sz]/) });

/** The few HTTP routes. Messages go over the socket. */
export class Api {
  private readonly rest: Rest;
  private token: string | undefined;

  constructor(private readonly settings: Settings) {
    this.rest = new Rest({
      peer: PEER,
      base: settings.api_url,
      secrets: () => [settings.api_key, this.token],
      failure: ({ status, body }) => {
        if (status === 401) return new Unavailable(`${PEER} rejects api_key; copy AdminAPIKey from its settings.toml`);
        const keepsNone = status === 500 && NoDatabase.safeParse(body).success;
        return keepsNone ? new Refused('not_found', `${PEER} keeps no direct messages`) : undefined;
      },
    });
  }

  /** A token lasts five minutes, so each use gets a new one. Undefined for a login by name alone. */
  async sign(): Promise<string | undefined> {
    const { api_key: APIKey, username: sub, nick, avatar: img, operator: op, vip } = this.settings;
    if (!APIKey) return undefined;
    const json = { APIKey, Claims: { sub, nick, img, op, vip } };
    this.token = (await this.rest.call('POST', '/api/authenticate', Signed, { json })).JWT;
    return this.token;
  }

  async online(): Promise<string[]> {
    return (await this.rest.call('GET', '/api/statistics', Statistics)).Usernames;
  }

  async kick(username: string): Promise<void> {
    const json = { APIKey: this.settings.api_key, Usernames: [username], Kick: true };
    const { Removed } = await this.rest.call('POST', '/api/disconnect/now', Disconnected, { json });
    if (Removed === 0) throw new Refused('not_found', 'nobody of that name is online');
  }

  /** Oldest first. Empty unless the login is signed and the server keeps direct messages. */
  async directMessages(partner: string, beforeId = '0'): Promise<ChatMessage[]> {
    const token = await this.sign();
    if (!token) return [];
    const names = `"JWTToken":${JSON.stringify(token)},"Username":${JSON.stringify(partner)}`;
    const body = `{${names},"BeforeID":${MessageId.parse(beforeId)}}`;
    const headers = { 'content-type': 'application/json' };
    const page = await unlessRefused(this.rest.call('POST', '/api/message/history', History, { body, headers }));
    return page?.Messages.toReversed() ?? [];
  }
}
