import type { IncomingMessage } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Request } from 'express';
import type { Account } from '../accounts/account.js';
import type { Accounts } from '../accounts/accounts.js';
import { isSameSecret } from '../base/hash.js';
import { Recent } from '../base/recent.js';
import { type Caller, OPERATOR, type ServerConfig } from '../config/server.js';
import { bearerToken } from '../kit/transport/routes.js';
import { ApiError } from '../protocol/errors.js';

const MOST_STRANGERS = 10_000;

export class TooManyRequests extends ApiError {
  constructor(
    message: string,
    readonly waitMs: number,
  ) {
    super('rate_limited', message);
  }
}

/** Who is calling, and whether they are calling too often. */
export class Access {
  /** When each allowance would be whole again. Strangers cannot push a token's out. */
  private readonly callers = new Map<string, number>();
  private strangers = new Recent<number>(MOST_STRANGERS);

  constructor(private server: Pick<ServerConfig, 'tokens' | 'rate'>) {}

  configure(server: Pick<ServerConfig, 'tokens' | 'rate'>): void {
    // What was used up is measured in the old rate's time.
    if (!isDeepStrictEqual(server.rate, this.server.rate)) {
      this.callers.clear();
      this.strangers = new Recent(MOST_STRANGERS);
    }
    this.server = server;
  }

  get hasTokens(): boolean {
    return this.server.tokens.length > 0;
  }

  /** Clients send all sorts of things when they have no token, so a server without one reads none. */
  holderOf(token: string | undefined): Caller | undefined {
    if (!this.hasTokens) return OPERATOR;
    return this.server.tokens.filter((known) => isSameSecret(token ?? '', known.token))[0];
  }

  /** Counts the request, and gives its caller. */
  admit(request: Request): Caller {
    const token = bearerToken(request);
    const caller = this.holderOf(token);
    if (caller) {
      this.count(this.callers, caller.name);
      return caller;
    }
    this.admitStranger(request);
    const cause = token === undefined ? 'send the header "Authorization: Bearer <token>"' : 'the token is wrong';
    throw new ApiError('unauthorized', cause);
  }

  /** Counts a request that needs no token. */
  admitStranger({ socket }: IncomingMessage): void {
    this.count(this.strangers, socket.remoteAddress ?? '');
  }

  private count(allowances: Map<string, number>, key: string): void {
    const { rate } = this.server;
    if (!rate) return;
    const now = performance.now();
    const wholeAt = Math.max(now, allowances.get(key) ?? 0) + rate.perMs / rate.count;
    const waitMs = wholeAt - now - rate.perMs;
    // Rounding must not refuse the only request of a period.
    if (waitMs > 1e-6) {
      throw new TooManyRequests(
        `more than ${rate.count} requests in ${rate.perMs / 1000} s (server.rate_limit)`,
        waitMs,
      );
    }
    allowances.set(key, wholeAt);
  }
}

export function loginNamedBy(request: Request): [platform: string, userId: string] | undefined {
  // The second of each pair is the header's name in earlier versions of the protocol.
  const platform = request.get('satori-platform') ?? request.get('x-platform');
  const userId = request.get('satori-user-id') ?? request.get('x-self-id');
  return platform && userId ? [platform, userId] : undefined;
}

export function accountOf(request: Request, accounts: Accounts, caller: Caller): Account {
  const login = loginNamedBy(request);
  if (!login) throw new ApiError('bad_request', 'choose a login with the headers Satori-Platform and Satori-User-ID');
  return accounts.logins.require(...login, caller);
}
