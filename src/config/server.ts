import type { Rate } from '../adapter/define.js';
import { isLoopback } from '../base/loopback.js';
import { suggest } from '../base/suggest.js';
import { type Checker, NEEDS_VALUE } from './checker.js';
import { Server } from './schema.js';
import type { Path } from './source.js';

/** Without a list, all accounts. */
export interface Scope {
  accounts?: readonly string[];
}

/** Whoever holds one token, and what they may do. */
export interface Caller extends Scope {
  /** Empty for `server.token`, and on a server that has no token. */
  name: string;
  readOnly: boolean;
}

export interface WebhookConfig extends Scope {
  url: string;
  token?: string;
}

export interface ServerConfig {
  host: string;
  port: number;
  tokens: (Caller & { token: string })[];
  webhooks: WebhookConfig[];
  /** How many requests each token may make. */
  rate: Rate | undefined;
  publicUrl?: string;
  nodeUrl?: string;
}

export const OPERATOR: Caller = { name: '', readOnly: false };

export function covers({ accounts }: Scope, account: string): boolean {
  return accounts?.includes(account) ?? true;
}

export function readServer(checker: Checker, value: unknown, accountNames: string[]): ServerConfig | undefined {
  const server = checker.parse(Server, value, ['server']);
  if (!server) return undefined;
  const checkScope = (entry: Scope, path: Path) => {
    // Left empty, a limit would read as none.
    if ('accounts' in entry && !entry.accounts) checker.report([...path, 'accounts'], NEEDS_VALUE);
    for (const [index, name] of (entry.accounts ?? []).entries()) {
      if (accountNames.includes(name)) continue;
      checker.report([...path, 'accounts', index], `unknown account "${name}"${suggest(name, accountNames)}`);
    }
  };

  const tokens: ServerConfig['tokens'] = server.token ? [{ ...OPERATOR, token: server.token }] : [];
  for (const [name, entry] of Object.entries(server.tokens)) {
    const { token, read_only = false, accounts } = entry;
    const path = ['server', 'tokens', name];
    const twin = tokens.find((other) => other.token === token);
    if (name === '') checker.report(path, 'a token needs a name');
    if (twin) checker.report(path, `has the same value as ${twin.name ? `"${twin.name}"` : 'server.token'}`);
    if ('read_only' in entry && entry.read_only === undefined) checker.report([...path, 'read_only'], NEEDS_VALUE);
    checkScope(entry, path);
    tokens.push({ name, token, readOnly: read_only, accounts });
  }
  if (tokens.length === 0 && !isLoopback(server.host)) {
    checker.report(['server', 'host'], 'a host other than loopback needs server.token');
  }
  for (const [index, webhook] of server.webhooks.entries()) {
    const path = ['server', 'webhooks', index];
    if (server.webhooks.findIndex(({ url }) => url === webhook.url) < index) {
      checker.report(path, 'this address is listed twice');
    }
    checkScope(webhook, path);
  }
  const { host, port, webhooks, rate_limit, public_url: publicUrl, node_url: nodeUrl } = server;
  return { host, port, tokens, webhooks, rate: rate_limit === 'off' ? undefined : rate_limit, publicUrl, nodeUrl };
}
