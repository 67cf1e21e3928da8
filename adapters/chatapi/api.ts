import { createHmac } from 'node:crypto';
import { z } from 'zod';
import {
  escapedPath,
  type HttpResponse,
  type NativeRequest,
  RateLimited,
  Rest,
  Unavailable,
} from '../../src/kit/index.js';
import { ChatMessage, listOf } from './objects.js';
import { type Settings, selfIdOf } from './settings.js';

export const PEER = 'ChatAPI';
/** Long enough for clocks that disagree. */
const TOKEN_LIFE_S = 3600;
const Page = z.object({ messages: listOf(ChatMessage) });

interface Call {
  query?: Record<string, string>;
  json?: unknown;
  /** Who calls, if not the login. */
  as?: string;
}

function signedToken(secret: string, sub: string): string {
  const parts = [
    { alg: 'HS256', typ: 'JWT' },
    { sub, exp: Math.floor(Date.now() / 1000) + TOKEN_LIFE_S },
  ];
  const body = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${body}.${createHmac('sha256', secret).update(body).digest('base64url')}`;
}

function cureFor({ token, api_key }: Settings): string {
  if (api_key) return "api_key; check the tenant's key, or from v0.1.7 on use jwt_secret";
  if (token) return 'token; it may have expired: issue a new one, or use jwt_secret';
  return "jwt_secret; it must be the server's JWT_SECRET, and a server up to v0.1.6 needs api_key instead";
}

/** The REST routes, with the credentials of either generation of the server. */
export class Api {
  readonly selfId: string;
  /** Up to v0.1.6: no edits, deletes, renames, new members or bots. */
  readonly hasTenants: boolean;
  private readonly rest: Rest;

  constructor(
    private readonly settings: Settings,
    lost: (cause: Error) => void,
  ) {
    const rejected = () => new Unavailable(`${PEER} rejects ${cureFor(settings)}`);
    this.selfId = selfIdOf(settings);
    this.hasTenants = settings.api_key !== undefined;
    this.rest = new Rest({
      peer: PEER,
      base: settings.api_url,
      secrets: () => [settings.token, settings.api_key, settings.jwt_secret],
      unauthorized: () => lost(rejected()),
      failure: ({ status, header }) => {
        if (status === 401) return rejected();
        // Limits are per user or tenant, never per room.
        return status === 429 ? new RateLimited(Number(header('retry-after')) * 1000 || 1000, 'account') : undefined;
      },
    });
  }

  credentials(user = this.selfId): Record<string, string> {
    const { api_key, jwt_secret, token } = this.settings;
    // A header carries bytes, which the server reads as UTF-8.
    if (api_key) return { 'x-api-key': api_key, 'x-user-id': Buffer.from(user).toString('latin1') };
    return { authorization: `Bearer ${jwt_secret ? signedToken(jwt_secret, user) : token}` };
  }

  call<T>(method: string, path: string, schema: z.ZodType<T>, { as, ...call }: Call = {}): Promise<T> {
    return this.rest.call(method, path, schema, { ...call, headers: this.credentials(as) });
  }

  /** Oldest first. A limit above 100 means 50. */
  async messages(room: string, after: bigint, limit: number): Promise<ChatMessage[]> {
    const query = { after_seq: String(after), limit: String(limit) };
    return (await this.call('GET', escapedPath`/rooms/${room}/messages`, Page, { query })).messages;
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.rest.native({ ...request, headers: { ...request.headers, ...this.credentials() } });
  }

  /** Whether Roomspan posts under this user id. */
  isOwn(user: string): boolean {
    const { sender_prefix } = this.settings;
    return user === this.selfId || (sender_prefix !== undefined && user.startsWith(sender_prefix));
  }
}
