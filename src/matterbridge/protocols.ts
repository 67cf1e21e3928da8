import { isLoopback } from '../base/loopback.js';
import { Secret } from '../config/write.js';
import type { Report } from './report.js';
import type { Table } from './table.js';

export type Settings = Record<string, unknown>;

export interface Entry {
  channel: string;
  gateway: string;
  /** The `key` among the entry's options. */
  key(): string | undefined;
}

export interface Converted {
  settings: Settings;
  /** The channel as Roomspan names it. It may add to the settings. */
  room(entry: Entry): string;
}

interface Tools {
  note(kind: Parameters<Report['add']>[0], text: string): void;
  /** A secret that the account cannot do without. One that is missing gets a stand-in, and is noted. */
  required(key: string): Secret;
}

const FILL_IN = 'fill-this-in';
const secret = (value: string | undefined) => (value === undefined ? undefined : new Secret(value));

export function toolsFor(table: Table, report: Report): Tools {
  const note: Tools['note'] = (kind, text) => report.add(kind, table.path, text);
  const required = (key: string) => {
    const value = table.text(key);
    if (!value) note('todo', `${key} is not set; put it in .env, in place of ${FILL_IN}`);
    return new Secret(value ?? FILL_IN);
  };
  return { note, required };
}

function hostAndPort(address = ''): { host: string; port?: string } {
  const [, host = '', port] = /^(.*?)(?::(\d+))?$/.exec(address.trim()) ?? [];
  return { host, port };
}

function irc(table: Table, { note }: Tools): Converted {
  const [service, password] = [table.text('NickServNick'), table.text('NickServPassword')];
  const isSasl = table.flag('UseSASL') && password !== undefined;
  const isQuakeNet = service?.toLowerCase() === 'q@cserve.quakenet.org';
  const user = table.text('NickServUsername');
  const login =
    service && password && !isSasl
      ? [`PRIVMSG ${service} :${isQuakeNet ? `AUTH ${user}` : 'IDENTIFY'} ${password}`]
      : [];
  const commands = (table.words('RunCommands') ?? []).map((line) => line.replaceAll('{BOTNICK}', '{nick}'));
  if (password && !service && !isSasl) note('lost', 'NickServPassword, which has no effect without NickServNick');
  const delay = Number(table.text('MessageDelay') ?? 0);
  const keys = new Map<string, Secret>();
  const settings = {
    adapter: 'irc',
    ...hostAndPort(table.text('Server')),
    tls: table.flag('UseTLS'),
    tls_verify: table.flag('SkipTLSVerify') ? false : undefined,
    nick: table.text('Nick'),
    username: table.text('UserName'),
    real_name: table.text('RealName'),
    password: secret(table.text('Password')),
    // With SASL, matterbridge takes this key for the account's name.
    sasl: isSasl ? { username: service, password: new Secret(password) } : undefined,
    // Any command can hold a password, but a change of modes does not.
    on_connect: [...login, ...commands].map((line) => (/^MODE \S+ [+-]\w+$/i.test(line) ? line : new Secret(line))),
    channel_keys: keys,
    rate_limit: delay > 0 ? { account: `1/${delay}ms` } : undefined,
  };
  return {
    settings,
    room(entry) {
      const [channel, key] = [entry.channel.toLowerCase(), entry.key()];
      if (key) keys.set(channel, new Secret(key));
      return channel;
    },
  };
}

function discord(table: Table, { note, required }: Tools): Converted {
  const [token, server] = [required('Token'), table.text('Server')?.replace('ID:', '')];
  if (token.value.startsWith('User ')) note('todo', "Token is a user's; Roomspan needs a bot's in its place");
  note('todo', 'give the bot the permissions in docs/platforms/discord.md, above all Manage Webhooks');
  return {
    settings: { adapter: 'discord', token: new Secret(token.value.replace(/^(Bot|User) /, '')) },
    room: ({ channel }) =>
      /^ID:(\d+)$/.exec(channel)?.[1] ?? [server ?? [], channel.replace(/#?([^/]*)$/, '#$1')].flat().join('/'),
  };
}

function matrix(table: Table, { required }: Tools): Converted {
  const [id, token] = [table.text('MxID'), table.text('Token')];
  const [name, password] = [table.text('Login'), table.text('Password')];
  const login =
    token && (id || !password)
      ? { user: id, token: new Secret(token) }
      : { user: name ?? id, password: required('Password') };
  const server = table.text('Server')?.replace(/^(?!https?:\/\/)/i, 'https://');
  return { settings: { adapter: 'matrix', homeserver: server, ...login }, room: ({ channel }) => channel };
}

function slack(table: Table, { note, required }: Tools): Converted {
  const given = required('Token');
  const isOfUser = given.value.startsWith('xoxp-');
  // The fork of matterbridge has this key, for Socket Mode.
  const appToken = table.text('AppToken');
  if (isOfUser) note('todo', `Token is a user's; put a bot's in .env, in place of ${FILL_IN}`);
  if (!appToken)
    note('todo', 'Roomspan uses Socket Mode; make the app in docs/platforms/slack.md, and put its two tokens in .env');
  const tokens = { bot_token: isOfUser ? new Secret(FILL_IN) : given, app_token: new Secret(appToken ?? FILL_IN) };
  return {
    settings: { adapter: 'slack', ...tokens },
    room: ({ channel }) => /^ID:(.+)$/.exec(channel)?.[1] ?? channel.replace(/^#?/, '#'),
  };
}

function telegram(_table: Table, { required }: Tools): Converted {
  return { settings: { adapter: 'telegram', token: required('Token') }, room: ({ channel }) => channel };
}

function xmpp(table: Table, { note, required }: Tools): Converted {
  const [server, conference] = [table.text('Server'), table.text('Muc')];
  if (table.flag('NoTLS') && !isLoopback(hostAndPort(server).host)) {
    note('lost', 'NoTLS; Roomspan sends a password to another machine only over TLS');
  }
  const passwords = new Map<string, Secret>();
  const settings = {
    adapter: 'xmpp',
    jid: table.text('Jid'),
    password: required('Password'),
    service: server && `xmpp://${server}`,
    nick: table.text('Nick'),
    tls_verify: table.flag('SkipTLSVerify') ? false : undefined,
    room_passwords: passwords,
  };
  return {
    settings,
    room(entry) {
      const [room, key] = [`${entry.channel}@${conference ?? ''}`.toLowerCase(), entry.key()];
      if (key) passwords.set(room, new Secret(key));
      return room;
    },
  };
}

function harmony(table: Table, { required }: Tools): Converted {
  const community = table.text('Community');
  const login = { token: required('Token'), user_id: table.text('UserID') };
  return {
    settings: { adapter: 'harmony', api_url: table.text('Homeserver'), ...login },
    room: ({ channel }) => `${community}/${channel}`,
  };
}

function api(table: Table, { note }: Tools): Converted {
  const [given, token] = [table.text('BindAddress'), table.text('Token')];
  const { host, port } = hostAndPort(given);
  const isOpen = !token && port !== undefined && !isLoopback(host);
  if (isOpen)
    note('changed', 'without Token it listens on 127.0.0.1 only; set token and listen to serve other machines');
  const listen = isOpen ? `127.0.0.1:${port}` : given;
  return {
    settings: { adapter: 'matterbridge-api', listen, token: secret(token), buffer: table.text('Buffer') },
    room: ({ gateway }) => gateway,
  };
}

/** How an account of each of matterbridge's protocols becomes one of Roomspan's. */
export const PROTOCOLS: ReadonlyMap<string, (table: Table, tools: Tools) => Converted> = new Map(
  Object.entries({ api, discord, harmony, irc, matrix, slack, 'slack-legacy': slack, telegram, xmpp }),
);
