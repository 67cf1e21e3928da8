import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Settings as IrcSettings } from '../../adapters/irc/settings.js';
import { loadConfig } from '../../src/config/load.js';
import { ConfigError } from '../../src/config/problems.js';
import { scratchFolder } from '../support/basics.js';

const CLEAN = `server:
  port: 5141
  token: \${TOKEN}
accounts:
  discord:
    adapter: discord
    token: abc
    rate_limit: { room: 3/1s }
  web:
    adapter: local
    rooms: [café, 0012]
bridges:
  general:
    rooms:
      - discord/1122334455667788991
      - web/café
      - { room: web/0012, direction: out }
`;

async function load(content: string | Buffer, env?: string | Buffer, environment: object = { TOKEN: 'hush' }) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'c.yaml'), content);
  if (env) writeFileSync(join(folder, '.env'), env);
  try {
    const config = await loadConfig(join(folder, 'c.yaml'), { environment: { ...environment } });
    const accounts = config.accounts.map(({ name, platform, rate, configured }) => ({
      name,
      platform,
      rate,
      rooms: configured.rooms,
    }));
    return { ...config, accounts, database: config.database.slice(folder.length + 1) };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.message.replaceAll(join(folder, '/'), '');
  }
}

test('a clean file gives its values and the defaults', async () => {
  const rules = expect.objectContaining({ massPings: false, deletesOriginal: false, showsJoins: false, holdMs: 0 });
  expect(await load(CLEAN)).toEqual({
    logLevel: 'info',
    media: { allow: [], cache_size: 1024 ** 3, max_file: 100 * 1024 ** 2 },
    server: {
      host: '127.0.0.1',
      port: 5141,
      tokens: [{ name: '', readOnly: false, token: 'hush' }],
      webhooks: [],
      rate: { count: 5000, perMs: 1000 },
    },
    keep: { events: 86_400_000, messages: 365 * 86_400_000, files: 365 * 86_400_000, deadLetters: 30 * 86_400_000 },
    database: join('data', 'roomspan.db'),
    accounts: [
      {
        name: 'discord',
        platform: 'discord',
        rate: { room: { count: 3, perMs: 1000 }, account: { count: 40, perMs: 1000 } },
      },
      { name: 'web', platform: 'local', rate: {}, rooms: ['café', '0012'] },
    ],
    bridges: [
      {
        name: 'general',
        rooms: [
          { account: 'discord', channel: '1122334455667788991', direction: 'both', rules },
          { account: 'web', channel: 'café', direction: 'both', rules },
          { account: 'web', channel: '0012', direction: 'out', rules },
        ],
      },
    ],
  });
});

const asJson = JSON.stringify(parse(CLEAN, { schema: 'failsafe' }), null, '\t').replace('"5141"', '5141');

test.each<[string, string | Buffer]>([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['UTF-16LE', Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le')],
  ['JSON indented with tabs', asJson],
  ['no-break spaces', CLEAN.replaceAll('  ', '\u00a0\u00a0')],
  ['a comment in a legacy code page', Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from(CLEAN)])],
  ['empty sections', `storage:\n${CLEAN}`],
  ['a variable inside braces', CLEAN.replace(/server:.*?\n(?=acc)/s, 'server: { port: 5141, token: ${TOKEN} }\n')],
])('%s reads like the clean file', async (_, content) => {
  expect(await load(content)).toEqual(await load(CLEAN));
});

test('an unquoted 19-digit id keeps every digit, in YAML and in JSON', async () => {
  const id = '1122334455667788991';
  for (const text of [
    `accounts: { w: { adapter: local, rooms: [${id}] } }`,
    `{"accounts":{"w":{"adapter":"local","rooms":[${id}]}}}`,
  ]) {
    expect(await load(text)).toMatchObject({ accounts: [{ rooms: [id] }] });
  }
});

test('variables come from .env and the environment, which wins, and are never read as YAML', async () => {
  const file = 'server:\n  port: ${PORT}\n  token: a${TOKEN}$${KEPT}\n  host: ${HOST}\n';
  const env = Buffer.from('\ufeff# note\r\nexport PORT = "80" # web\r\nTOKEN=x#y:[z]\r\nHOST=unused\r\n', 'utf16le');
  expect(await load(file, env, { HOST: '::' })).toMatchObject({
    server: { port: 80, tokens: [{ token: 'ax#y:[z]${KEPT}' }], host: '::' },
  });
  expect(await load(file, 'PORT=1\nTOKEN hush\n')).toBe('.env:2: expected NAME=value');
});

test('rate_limit: off lifts both limits, or one', async () => {
  const rateWith = async (value: string) =>
    ((await load(CLEAN.replace('{ room: 3/1s }', value))) as any).accounts[0].rate;
  expect(await rateWith('off')).toEqual({});
  expect(await rateWith('{ room: off, account: 30/m }')).toEqual({ account: { count: 30, perMs: 60_000 } });
});

test.each([
  ['    token: abc', '    tokne: abc', '7: accounts.discord: unknown key "tokne"; did you mean "token"?'],
  ['    rate_limit', '    ratelimit', '8: accounts.discord: unknown key "ratelimit"; did you mean "rate_limit"?'],
  [
    '    adapter: discord',
    '    adaptor: discord',
    '6: accounts.discord: unknown key "adaptor"; did you mean "adapter"?',
  ],
  ['bridges:', 'brigdes:', '12: unknown key "brigdes"; did you mean "bridges"?'],
  [
    'adapter: discord',
    'adapter: Discrod',
    '6: accounts.discord.adapter: unknown adapter "Discrod"; did you mean "discord"?',
  ],
  ['- discord/', '- dicsord/', '15: bridges.general.rooms: unknown account "dicsord"; did you mean "discord"?'],
  ['web/café', 'web/cafe', '16: bridges.general.rooms: this account has no room "cafe"; did you mean "café"?'],
  ['web/café', 'café', '16: bridges.general.rooms: "café" is not of the form account/channel'],
  ['web/café', 'web/0012', '17: bridges.general.rooms: "web/0012" is listed twice in this bridge'],
  [
    '1122334455667788991',
    'general',
    '15: bridges.general.rooms: a Discord channel is named by its id ("Copy Channel ID"), or like My Server/#general',
  ],
  ['direction: out', 'direction: otu', '17: bridges.general.rooms.direction: unknown value "otu"; did you mean "out"?'],
  ['{TOKEN}', '{TOKNE}', '3: the variable TOKNE is not set, in the environment or in .env; did you mean "TOKEN"?'],
  ['    token: abc', '\ttoken: abc', '7: a tab is used for indentation; YAML needs spaces'],
  ['token: abc', 'token: ${TOKENS}', '7: the variable TOKENS is not set, in the environment or in .env'],
  ['server:', '```yaml\nserver:', '1: a Markdown code fence was copied along; remove it'],
  ['server:', '// note\nserver:', '1: a comment starts with #, not //'],
  ['  port', '\tport', '2: a tab is used for indentation; YAML needs spaces'],
  ['      - web/café', '    \t- web/café', '16: a tab is used for indentation; YAML needs spaces'],
  ['    token: abc\n', '', '5: accounts.discord.token: a value is needed here'],
  ['5141', '70000', '2: server.port: must be a port number, up to 65535'],
  ['token: ${TOKEN}', 'host: 0.0.0.0', '3: server.host: a host other than loopback needs server.token'],
  ['3/1s', '3 per s', '8: accounts.discord.rate_limit.room: must be a rate such as 5/2s or 30/1m, or off'],
  ['  web:', '  discord:', '9: this key appears twice in its section'],
  ['[café, 0012]', 'café', '11: accounts.web.rooms: must be a list'],
  [
    '0012]',
    '0012]\n    visitors: [cafè]',
    '12: accounts.web.visitors: "cafè" is not one of this account\'s rooms; did you mean "café"?',
  ],
  [
    'port: 5141',
    'node_url: 10.0.0.5:5140',
    '2: server.node_url: must be an http:// or https:// address, without a user name or a query',
  ],
])('%j written as %j gives file, line and cause', async (right, wrong, message) => {
  expect(await load(CLEAN.replace(right, wrong))).toBe(`c.yaml:${message}`);
});

test('all problems are reported at once, in order', async () => {
  expect(await load(CLEAN.replace('5141', 'x').replace('- discord/', '- other/'))).toMatch(
    /^c.yaml:2: .*\nc.yaml:15: .*$/,
  );
});

test('a legacy code page and an empty file are named', async () => {
  expect(await load(Buffer.from(CLEAN, 'latin1'))).toMatch(/^c.yaml:11: .*save the file as UTF-8/);
  expect(await load('# nothing\n')).toBe('c.yaml:1: the file holds no settings');
});

test('two accounts cannot bridge the same Discord channel', async () => {
  const file = CLEAN.replace('  web:', '  two: { adapter: discord, token: x }\n  web:').replace(
    'web/café',
    'two/1122334455667788991',
  );
  expect(await load(file)).toContain('already bridged through the account "discord"');
});

test.each([
  'token:SECRET',
  'token SECRET',
  'token: *SECRET',
  'token: !SECRET',
  'token: "SECRET',
  'token: SECRET x',
  'token: “SECRET”',
  'token: |SECRET',
  'token: [SECRET]',
  'token: { SECRET }',
  'token: a: SECRET',
])('the error for %j does not show the secret', async (line) => {
  const message = await load(CLEAN.replace('token: abc', line));
  expect(message).toMatch(/^c.yaml:\d+: /);
  expect(message).not.toContain('SECRET');
});

test('a damaged file loads or names a line, and never crashes', async () => {
  const damage = fc.tuple(
    fc.nat(CLEAN.length),
    fc.nat(12),
    fc.constantFrom(...'\t\n :-[]{}"\'#&*!|>%$?,', '', '<<: ', '~'),
  );
  await fc.assert(
    fc.asyncProperty(damage, async ([at, cut, added]) => {
      const result = await load(CLEAN.slice(0, at) + added + CLEAN.slice(at + cut));
      if (typeof result === 'string') expect(result).toMatch(/^c.yaml:\d+: \S/);
    }),
  );
});

test.each(readdirSync('config').filter((name) => name.endsWith('.yaml')))('the example %s is valid', async (name) => {
  const names = [
    'ROOMSPAN_TOKEN',
    'DISCORD_TOKEN',
    'MATRIX_AS_TOKEN',
    'MATRIX_HS_TOKEN',
    'PEER_TOKEN',
    'KOISHI_TOKEN',
    'STOAT_TOKEN',
    'IRC_PASSWORD',
  ];
  const config = await loadConfig(join('config', name), {
    environment: Object.fromEntries(names.map((key) => [key, key])),
  });
  expect(config.bridges[0].rooms.length).toBeGreaterThan(1);
});

test('named tokens, webhooks and times are read in each of their forms', async () => {
  const server = `server:
  host: 0.0.0.0
  rate_limit: off
  tokens:
    admin: one
    board: { token: two, read_only: Yes, accounts: [web] }
  webhooks:
    - HTTP://Bots.example:80/hook?key=1
    - { url: "https://bots.example/b", token: three, accounts: [web] }
storage: { keep_events: 1.5d }
`;
  expect(await load(CLEAN.replace(/server:.*?\n(?=acc)/s, server))).toMatchObject({
    keep: { events: 36 * 3_600_000 },
    server: {
      rate: undefined,
      tokens: [
        { name: 'admin', token: 'one', readOnly: false },
        { name: 'board', token: 'two', readOnly: true, accounts: ['web'] },
      ],
      webhooks: [{ url: 'http://bots.example/hook?key=1' }, { token: 'three', accounts: ['web'] }],
    },
  });
});

test.each([
  [
    'tokens: { a: { token: x, accounts: [wbe] } }',
    'server.tokens.a.accounts: unknown account "wbe"; did you mean "web"?',
  ],
  [
    'tokens: { a: { token: x, accounts: [] } }',
    'server.tokens.a.accounts: must list at least one account; leave it out for all',
  ],
  ['tokens: { a: { token: x, readonly: true } }', 'server.tokens.a: unknown key "readonly"; did you mean "read_only"?'],
  ['tokens: { a: { token: x, read_only: ture } }', 'server.tokens.a.read_only: must be true or false'],
  ['tokens: { a: hush }', 'server.tokens.a: has the same value as server.token'],
  [
    'webhooks: [bots.example/secret]',
    'server.webhooks.url: must be an http:// or https:// address, without a user name',
  ],
  ['webhooks: [http://a.example, http://a.example/]', 'server.webhooks: this address is listed twice'],
])('%s is refused with its cause', async (line, cause) => {
  expect(await load(CLEAN.replace('port: 5141', line))).toBe(`c.yaml:2: ${cause}`);
});

test('a limit that is left empty is refused, since it would grant everything', async () => {
  for (const key of ['accounts', 'read_only']) {
    const file = CLEAN.replace('port: 5141', `tokens:\n    a:\n      token: x\n      ${key}:`);
    expect(await load(file)).toBe(`c.yaml:5: server.tokens.a.${key}: a value is needed here`);
  }
});

test('a satori account must name its login', async () => {
  const account = 'accounts:\n  up:\n    adapter: satori\n    endpoint: http://127.0.0.1:5141/v1\n';
  expect(await load(account)).toBe(
    'c.yaml:2: accounts.up.user_id: a value is needed here\nc.yaml:2: accounts.up: a satori account needs "platform", the platform name of its login',
  );
  expect(await load(`${account}    platform: qq\n    user_id: 10001\n`)).toMatchObject({
    accounts: [{ platform: 'qq' }],
  });
});

const withRule = (line: string) =>
  CLEAN.replace('    rooms:\n      - discord', `    ${line}\n    rooms:\n      - discord`);

test("a room's rules replace its bridge's, but their lists add up", async () => {
  const file = withRule('hold: 2s\n    joins: yes\n    ignore: { users: [A], patterns: ["\\\\!x"] }').replace(
    'direction: out',
    'hold: off, as_text: [], max_lines: off, ignore: { users: [0012], bots: true }',
  );
  const [first, , last] = ((await load(file)) as any).bridges[0].rooms.map(({ rules }: any) => rules);
  expect(first).toMatchObject({ holdMs: 2000, showsJoins: true, ignoredUsers: new Set(['a']), ignoresBots: false });
  expect(last).toMatchObject({
    holdMs: 0,
    showsJoins: true,
    ignoredUsers: new Set(['a', '0012']),
    ignoredPatterns: [/!x/g],
  });
  expect(last).toMatchObject({ asText: new Set(), maxLines: Infinity, ignoresBots: true });
});

test.each([
  ['name_format: "{nmae}"', 'name_format: unknown placeholder {nmae}; did you mean "name"?'],
  ['name_format: bridge', 'name_format: must hold {name} or {id}'],
  ['ignore: { patterns: ["("] }', 'ignore.patterns: must be a regular expression (Unterminated group)'],
  ['ignore: { user: [a] }', 'ignore: unknown key "user"; did you mean "users"?'],
  ['hold: 2', 'hold: must be a time such as 800ms or 2s, of at most a minute'],
  ['hold: 5m', 'hold: must be a time such as 800ms or 2s, of at most a minute'],
  ['as_text: [edit]', 'as_text: unknown value "edit"; did you mean "edits"?'],
  ['max_lines: 0', 'max_lines: must be a number of lines, or off'],
])('the rule %s is refused with its cause', async (line, cause) => {
  expect(await load(withRule(line))).toBe(`c.yaml:14: bridges.general.${cause}`);
});

test.each([
  ['media: { max_file: 10 }', 'media.max_file: must be a size such as 50MB or 2GB'],
  ['media: { allow: [10.0.0.0/33] }', 'media.allow: must be a host name, an IP address, a range'],
  ['media: { allow: ["file:///srv"] }', 'media.allow: must be a host name, an IP address, a range'],
  ['accounts: { i: { adapter: irc, host: "irc.example.org:6697", nick: a } }', 'the port goes in "port"'],
  ['accounts: { i: { adapter: irc, host: a, nick: "two words" } }', 'accounts.i.nick: must be a nick'],
  ['accounts: { i: { adapter: irc, host: a, nick: a, channel_keys: { a: b } } }', 'must be a channel in quotes'],
  [
    'accounts: { i: { adapter: irc, host: a, nick: a } }\nbridges: { b: { rooms: [i/general] } }',
    'named like #general',
  ],
  ['accounts: { s: { adapter: stoat, token: a } }\nbridges: { b: { rooms: [s/general] } }', 'is named by its id'],
])('%s is refused with its cause', async (file, cause) => {
  expect(await load(file)).toContain(cause);
});

test.each([
  [{}, true, 6697],
  [{ port: '7000' }, true, 7000],
  [{ port: '6667' }, false, 6667],
  [{ tls: 'no' }, false, 6667],
  [{ host: '127.0.0.1', port: '7000' }, false, 7000],
])('IRC with %j uses TLS: %s, on port %i', (given, tls, port) => {
  expect(IrcSettings.parse({ host: 'irc.example.org', nick: 'a', ...given })).toMatchObject({ tls, port });
});

test('retention and catch-up have their stated defaults, and are read in each of their forms', async () => {
  const DAY = 86_400_000;
  const limits = async (catchUp: string) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'c.yaml'), CLEAN.replace('token: abc', `$&\n    ${catchUp}`));
    return (await loadConfig(join(folder, 'c.yaml'), { environment: { TOKEN: 'hush' } })).accounts[0].catchUpLimit;
  };
  expect(await Promise.all(['', 'catch_up: 50', 'catch_up: Off', 'catch_up: 0'].map(limits))).toEqual([1000, 50, 0, 0]);
  expect(await load(CLEAN)).toMatchObject({
    keep: { events: DAY, messages: 365 * DAY, files: 365 * DAY, deadLetters: 30 * DAY },
  });
  expect(
    await load(`${CLEAN}storage: { keep_messages: Forever, keep_files: 90d, keep_dead_letters: 12h }`),
  ).toMatchObject({
    keep: { messages: 999_999 * DAY, files: 90 * DAY, deadLetters: DAY / 2 },
  });
});

test.each([
  ['storage: { keep_messages: 30 }', 'storage.keep_messages: must be a time such as 24h or 90d, or forever'],
  ['storage: { keep_files: never }', 'storage.keep_files: must be a time such as 24h or 90d, or forever'],
  ['storage: { keep_dead_letters: 0d }', 'storage.keep_dead_letters: must be a time such as 24h or 90d, or forever'],
])('%s is refused with its cause', async (line, cause) => {
  expect(await load(`${line}\n${CLEAN}`)).toBe(`c.yaml:1: ${cause}`);
});

test.each([
  'postgres://db/roomspan',
  'postgresql://u:hush@db.example.org:5433/roomspan?sslmode=verify-full',
  'postgres://u:h%2Fu%23s%3Fh%25@[::1]/roomspan',
  'postgres://u:hu@s:h$@db/roomspan',
  'postgres:///roomspan?host=/var/run/postgresql',
])('storage.url can be %s, also from a variable', async (url) => {
  const file = join(scratchFolder(), 'c.yaml');
  for (const written of [url, '${URL}']) {
    writeFileSync(file, `server:\n  node_url: http://10.0.0.5:5140/\nstorage:\n  url: ${written}\n`);
    expect(await loadConfig(file, { environment: { URL: url } })).toMatchObject({
      database: url,
      server: { nodeUrl: 'http://10.0.0.5:5140' },
    });
  }
});

test.each([
  ['mysql://u:hush@db/x', 'must be "sqlite:" and a path'],
  ['postgres://u:hush@db', 'must name a database'],
  ['postgres:///x?password=hush', 'must name a host'],
  ...['hush/1', '12/hush', 'hush#1', '12#hush', 'hush?1', '12?hush', 'hush%', 'hush%ff', 'hush %2F', 'a@hush/b?c'].map(
    (password) => [`postgres://u:${password}@db/x`, 'in the password written as %2F %3F %23 %25'],
  ),
])('storage.url %s is refused, and the password is not repeated', async (url, cause) => {
  const message = await load(`storage:\n  url: ${url}\n${CLEAN}`);
  expect(message).toMatch(new RegExp(`^c.yaml:2: storage.url: .*${cause}`));
  expect(message).not.toContain('hush');
});

test.each(['1,000', '2h', '-1'])('catch_up: %s is refused with its cause', async (value) => {
  expect(await load(CLEAN.replace('token: abc', `$&\n    catch_up: ${value}`))).toBe(
    'c.yaml:8: accounts.discord.catch_up: must be a number of messages, up to 99999, or off',
  );
});

test.each([
  ['user: bridge', 'c.yaml:2: accounts.m: an ordinary user needs either "token" or "password"'],
  ['token: a, password: b, user: c', 'c.yaml:2: accounts.m: an ordinary user needs either "token" or "password"'],
  ['password: b', 'c.yaml:2: accounts.m: "password" needs "user", such as "@bridge:example.org"'],
  ['token: a, user: "@bridge"', 'c.yaml:2: accounts.m.user: must be like "@bridge:example.org", or bridge'],
  ['token: a, usr: bridge', 'c.yaml:2: accounts.m: unknown key "usr"; did you mean "user"?'],
  ['domain: a.example, as_token: a', 'c.yaml:2: accounts.m.hs_token: a value is needed here'],
])('a Matrix account with %s is refused with its cause', async (keys, cause) => {
  expect(await load(`accounts:\n  m: { adapter: matrix, homeserver: "http://127.0.0.1:1", ${keys} }\n`)).toBe(cause);
});

const withLimits = (account: string, bridge = '', room = '') =>
  [
    'accounts:',
    `  web: { adapter: local, rooms: [a, b], ${account} }`,
    '  other: { adapter: local, rooms: [a], formerly: [taken] }',
    `bridges: { main: { rooms: [web/a, { room: web/b, ${room} }], ${bridge} } }`,
  ].join('\n');

async function limitsIn(text: string) {
  const file = join(scratchFolder(), 'c.yaml');
  writeFileSync(file, text);
  const { accounts, bridges } = await loadConfig(file);
  const [{ giveUpAfterMs, formerly }] = accounts;
  return { giveUpAfterMs, formerly, maxAgeMs: bridges[0].rooms.map(({ rules }) => rules.maxAgeMs) };
}

test.each<[[string, string?, string?], object]>([
  [[''], { giveUpAfterMs: 600_000, formerly: [], maxAgeMs: [Infinity, Infinity] }],
  [['give_up_after: 90s'], { giveUpAfterMs: 90_000 }],
  [['give_up_after: 1.5 h'], { giveUpAfterMs: 5_400_000 }],
  [['give_up_after: off'], { giveUpAfterMs: Infinity }],
  [['', 'max_age: 2h'], { maxAgeMs: [7_200_000, 7_200_000] }],
  [['', 'max_age: 2h', 'max_age: 30m'], { maxAgeMs: [7_200_000, 1_800_000] }],
  [['', 'max_age: 1d', 'max_age: off'], { maxAgeMs: [86_400_000, Infinity] }],
  [['formerly: [chat, 007]'], { formerly: ['chat', '007'] }],
  [['formerly: chat'], { formerly: ['chat'] }],
  [['formerly: []'], { formerly: [] }],
])('give_up_after, max_age and formerly are read: %j', async (settings, limits) => {
  expect(await limitsIn(withLimits(...settings))).toMatchObject(limits);
});

test.each<[[string, string?, string?], string]>([
  [['give_up_after: 10'], '2: accounts.web.give_up_after: must be a time such as 90s or 10m, or off'],
  [['give_up_after: 500ms'], '2: accounts.web.give_up_after: must be a time such as 90s or 10m, or off'],
  [['give_up_afer: 1m'], '2: accounts.web: unknown key "give_up_afer"; did you mean "give_up_after"?'],
  [['', 'max_age: -2h'], '4: bridges.main.max_age: must be a time such as 30m or 2h, or off'],
  [['', '', 'max_age: soon'], '4: bridges.main.rooms.max_age: must be a time such as 30m or 2h, or off'],
  [['formerly: [web]'], `2: accounts.web.formerly: "web" is this account's own name`],
  [['formerly: [other]'], '2: accounts.web.formerly: "other" is still an account'],
  [['formerly: [taken]'], '3: accounts.other.formerly: "taken" is also claimed by the account "web"'],
  [['formerly: [chat, chat]'], '2: accounts.web.formerly: "chat" is listed twice'],
  [['formerly: [chat/lobby]'], '2: accounts.web.formerly: an account name may hold only'],
  [['formerly: "@webhooks"'], '2: accounts.web.formerly: an account name may hold only'],
  [['formerly: { chat: yes }'], '2: accounts.web.formerly: must be a list'],
])('a bad give_up_after, max_age or formerly is named: %j', async (settings, cause) => {
  expect(await load(withLimits(...settings))).toContain(`c.yaml:${cause}`);
});

test('a bridge that still has a former name is told the new one', async () => {
  expect(await load(withLimits('formerly: chat').replace('web/a', 'chat/a'))).toContain(
    'c.yaml:4: bridges.main.rooms: the account "chat" is called "web" now',
  );
});
