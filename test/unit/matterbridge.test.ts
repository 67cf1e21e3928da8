// biome-ignore-all lint/suspicious/noTemplateCurlyInString: Go's replacements and the config's variables are written so
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { envLine, readEnvFile } from '../../src/config/env-file.js';
import { loadConfig } from '../../src/config/load.js';
import { RULES } from '../../src/config/rules.js';
import { convert } from '../../src/matterbridge/convert.js';
import { readMatterbridgeFile } from '../../src/matterbridge/file.js';
import { write } from '../../src/matterbridge/output.js';
import { fromGoPattern, fromGoReplacement } from '../../src/matterbridge/patterns.js';
import { Report } from '../../src/matterbridge/report.js';
import { scratchFolder } from '../support/basics.js';

const IRC = '[irc.a]\nServer="irc.example.org:6667"\nNick="bot"\n';
const gateway = (...entries: string[]) =>
  `[[gateway]]\nname="g"\nenable=true\n${entries
    .map((entry) => entry.split(' '))
    .map(
      ([way, account, channel, key = '']) =>
        `[[gateway.${way}]]\naccount="${account}"\nchannel="${channel}"\noptions={key="${key}"}\n`,
    )
    .join('')}`;

/** The result has been loaded as `roomspan check` loads it. In `accounts`, the variables are filled in. */
async function imported(text: string, name = 'm.toml', environment = {}) {
  const folder = scratchFolder();
  const report = new Report();
  writeFileSync(join(folder, name), text);
  const { config, env } = write(
    await convert(readMatterbridgeFile(join(folder, name), report), environment, report),
    new Map(),
  );
  writeFileSync(join(folder, 'c.yaml'), config);
  writeFileSync(join(folder, '.env'), env.join('\n'));
  const loaded = await loadConfig(join(folder, 'c.yaml'), { environment: {} });
  const variables = readEnvFile(join(folder, '.env'));
  const filled = (_: unknown, value: unknown) =>
    typeof value === 'string' ? value.replace(/^\$\{(\w+)\}$/, (_, name) => `secret ${variables.get(name)}`) : value;
  return { ...parse(config, filled, { schema: 'failsafe' }), loaded, notes: report.lines().join('\n') };
}

test.each([
  [
    'irc',
    'Server="[::1]:6697"\nNick="n"\nUseTLS="true"\nSkipTLSVerify=true\nUseSASL=true\nNickServNick="me"\nNickServPassword="p \' #"\nMessageDelay=1300',
    '#Room sesame',
    '#room',
    {
      host: '[::1]',
      port: '6697',
      tls: 'true',
      tls_verify: 'false',
      nick: 'n',
      sasl: { username: 'me', password: "secret p ' #" },
      channel_keys: { '#room': 'secret sesame' },
      rate_limit: { account: '1/1300ms' },
    },
  ],
  [
    'irc',
    'Server="q.example:7000"\nNick="n"\nNickServNick="Q@CServe.quakenet.org"\nNickServUsername="u"\nNickServPassword="p"',
    '#q',
    '#q',
    {
      host: 'q.example',
      port: '7000',
      tls: 'false',
      nick: 'n',
      on_connect: ['secret PRIVMSG Q@CServe.quakenet.org :AUTH u p'],
    },
  ],
  ['discord', 'Token="t"\nServer="My Server"', 'Text/general', 'My Server/Text/#general', { token: 'secret t' }],
  [
    'discord',
    'Token="Bot t"\nServer=1122334455667788991',
    'general',
    '1122334455667788991/#general',
    { token: 'secret t' },
  ],
  ['discord', 'Token="t"\nServer="s"', 'ID:1122334455667788991', '1122334455667788991', { token: 'secret t' }],
  [
    'matrix',
    'Server="m.example"\nLogin="bot"\nPassword="p"',
    '#a:m.example',
    '#a:m.example',
    { homeserver: 'https://m.example', user: 'bot', password: 'secret p' },
  ],
  [
    'matrix',
    'Server="https://m.example"\nLogin="bot"\nPassword="p"\nMxID="@bot:m.example"\nToken="t"',
    '!a:m.example',
    '!a:m.example',
    { homeserver: 'https://m.example', user: '@bot:m.example', token: 'secret t' },
  ],
  ['slack', 'Token="xoxb-1"', 'general', '#general', { bot_token: 'secret xoxb-1', app_token: 'secret fill-this-in' }],
  [
    'slack',
    'Token="xoxb-1"\nAppToken="xapp-1"',
    'ID:C0123ABCDEF',
    'C0123ABCDEF',
    { bot_token: 'secret xoxb-1', app_token: 'secret xapp-1' },
  ],
  ['telegram', 'Token="1:t"', '-100123/45', '-100123/45', { token: 'secret 1:t' }],
  [
    'xmpp',
    'Server="x.example:5222"\nJid="bot@x.example"\nPassword="p"\nMuc="muc.x.example"\nNick="n"',
    'Room sesame',
    'room@muc.x.example',
    {
      jid: 'bot@x.example',
      password: 'secret p',
      service: 'xmpp://x.example:5222',
      nick: 'n',
      room_passwords: { 'room@muc.x.example': 'secret sesame' },
    },
  ],
  [
    'harmony',
    'Homeserver="https://h.example:2289"\nToken="t"\nUserID="7"\nCommunity="8"',
    '9',
    '8/9',
    { api_url: 'https://h.example:2289', token: 'secret t', user_id: '7' },
  ],
  [
    'api',
    'BindAddress=":4242"\nToken="t"\nBuffer=50',
    'api',
    'g',
    { listen: ':4242', token: 'secret t', buffer: '50' },
  ],
  ['api', 'BindAddress="0.0.0.0:4242"', 'api', 'g', { listen: '127.0.0.1:4242' }],
])('a %s account and its room are carried over (%#)', async (protocol, keys, channel, room, settings) => {
  const { accounts, bridges } = await imported(
    `[${protocol}.x]\n${keys}\n${gateway(`inout ${protocol}.x ${channel}`)}`,
  );
  expect(accounts).toEqual({ x: { adapter: protocol === 'api' ? 'matterbridge-api' : protocol, ...settings } });
  expect(bridges).toEqual({ g: { rooms: [`x/${room}`] } });
});

test('in and out add up to both, and each room has the rules of its direction', async () => {
  const keys = 'IgnoreMessages="two words"\nShowJoinPart=true\n';
  const { bridges } = await imported(
    IRC + keys + gateway('in irc.a #both', 'out irc.a #Both', 'in irc.a #in', 'out irc.a #out'),
  );
  const ignore = { patterns: ['two', 'words'] };
  expect(bridges.g.rooms).toEqual([
    { room: 'a/#both', joins: 'true', ignore },
    { room: 'a/#in', direction: 'in', ignore },
    { room: 'a/#out', direction: 'out', joins: 'true' },
  ]);
});

test('a gateway of same channels becomes a bridge for each, and accounts of one name keep their protocol', async () => {
  const same = '[[samechannelgateway]]\nname="s"\nenable=true\naccounts=["IRC.a","slack.a"]\nchannels=["#x","#y"]';
  const { bridges } = await imported(`${IRC}[Slack.a]\ntoken="xoxb-1"\n${same}`);
  expect(bridges).toEqual({
    's-x': { rooms: ['irc.a/#x', 'Slack.a/#x'] },
    's-y': { rooms: ['irc.a/#y', 'Slack.a/#y'] },
  });
});

test("a protocol's heading can stand before each of its accounts", async () => {
  const text = `[irc]\n${IRC}[irc] # again\n\n${IRC.replace('irc.a', 'irc.b')}${gateway('inout irc.a #a', 'inout irc.b #a')}`;
  expect(await imported(text)).toMatchObject({ bridges: { g: { rooms: ['a/#a', 'b/#a'] } }, notes: '' });
});

test('a key comes from its variable, its account or [general], in that order', async () => {
  const text = `[general]\nNick="general"\nRealName="General"\nUserName="general"\n${IRC}RealName="Own"\n${gateway('inout irc.a #a')}`;
  const { accounts, notes } = await imported(text, 'm.toml', { MATTERBRIDGE_IRC_A_NICK: 'variable' });
  expect(accounts.a).toMatchObject({ nick: 'variable', real_name: 'Own', username: 'general' });
  expect(notes).toBe(
    '\nCarried over with a change:\n- irc.a: Nick was taken from the variable MATTERBRIDGE_IRC_A_NICK',
  );
});

test.each([
  ['[{PROTOCOL}] <{NICK}> ', '[{platform}] <{name}>', undefined],
  ['{NOPINGNICK}@{BRIDGE}/{GATEWAY} {USERID}: ', '{quiet_name}@{account}/g {id}:', undefined],
  ['{NICK} in {CHANNEL}', '{name} in {label}', undefined],
  ['**{NICK}**\\u000304:\\n', '{name}:', 'is without its styling'],
  ['[{TENGO}] {NICK}', '{name}', 'is without {TENGO}'],
  ['{PROTOCOL}: ', undefined, 'RemoteNickFormat (must hold {name} or {id})'],
])('the nick format %j becomes %j', async (format, expected, note) => {
  const { loaded, notes } = await imported(`${IRC}RemoteNickFormat="${format}"\n${gateway('inout irc.a #a')}`);
  expect(loaded.bridges[0].rooms[0].rules).toMatchObject({
    nameFormat: expected,
    label: format.includes('CHANNEL') ? '#a' : undefined,
  });
  expect(notes).toEqual(note ? expect.stringContaining(note) : '');
});

test('all that is left out is listed, by its key and never by its value', async () => {
  const text = `Stray="hush"
[general]
MediaServerDownload="https://hush.example"
IgnoreFailureOnStart=true
[tengo]
InMessage="hush.tengo"
${IRC}StripNick=true
EditDisable=false
Nikc=hush
IgnoreNicks="fine a(?i)b"
[irc.idle]
Server="hush"
[irc.broken]
Server="hush hush"
Nick="n"
[zulip.z]
Token="hush"
${gateway('inout irc.a #a', 'inout irc.a no-hash', 'inout zulip.z stream', 'inout irc.typo #a', 'inout irc.broken #b')}
[[gateway]]
name="off"`;
  const { notes, bridges } = await imported(text);
  expect(bridges.g.rooms).toEqual([{ room: 'a/#a', ignore: { names: ['fine'] } }]);
  expect(notes.split('\n').slice(1)).toEqual([
    'Not carried over:',
    '- gateway "off": it lacks enable=true, so matterbridge does not run it either',
    '- irc.idle: no enabled gateway uses it',
    '- zulip.z: Roomspan has no adapter for zulip',
    '- irc.a: pattern 2 of IgnoreNicks, which JavaScript cannot read',
    '- gateway "g": stream on zulip.z, since its account is not carried over',
    '- gateway "g": #a on irc.typo, since the file has no such account',
    '- irc.a: StripNick, Nikc',
    '- general: MediaServerDownload (Roomspan serves files itself, at server.public_url)',
    '- tengo: InMessage',
    '- outside of any section: Stray',
    '- irc.broken: the account and its rooms (host: must be a host name alone; the port goes in "port")',
    expect.stringMatching(/^- gateway "g": a\/no-hash \(an IRC channel is named like #general/),
    '',
    'Carried over with a change:',
    '- line 12: the value of Nikc lacks its quotes, and was read as text',
    '',
    'Not needed, since Roomspan does this by itself or has no use for it:',
    '- general: IgnoreFailureOnStart',
  ]);
});

test.each([
  ['m.json', JSON.stringify],
  ['m.yml', stringify],
])('%s is read too, and its text that looks like a variable stays text', async (name, serialize) => {
  const account = {
    Server: 'irc.example.org:6667',
    Nick: 'bot',
    RealName: '${HOME} $${X}',
    ReplaceMessages: [['(a)', '${1}1']],
  };
  const data = {
    irc: { a: account },
    gateway: [{ name: 'g', enable: true, inout: [{ account: 'irc.a', channel: '#a' }] }],
  };
  const { accounts, loaded } = await imported(serialize(data), name);
  expect(accounts.a.real_name).toBe('$${HOME} $$${X}');
  expect(loaded.bridges[0].rooms[0].rules.replacements).toEqual([{ pattern: /(a)/gu, with: '$011' }]);
});

const compiled = (pattern: string) => (RULES.replace.parse([{ pattern }]) ?? [])[0].pattern;

test.each([
  [String.raw`(?i)^\Qa.b\E\z`, 'x', 'A.B', 'x'],
  [String.raw`\!\-\pL\p{Greek}`, '', '!-éλ.', '.'],
  ['[[:punct:][:digit:]]+', '_', 'a!1{b', 'a_b'],
  [String.raw`[\w-.]+@[]x]`, '_', 'a-b.c@] d', '_ d'],
  [String.raw`a{,2}\x{1F600}]`, '_', 'a{,2}😀]', '_'],
  ['(?s)a.b', '_', 'a\nb', '_'],
  ['(?m)^> ', '', '> a\n> b', 'a\nb'],
  ['(?P<x>a)(b)', '$2$x|$1st|${1}1|$3|$0|$$|$&', 'ab', 'ba||a1||ab|$|$&'],
])("Go's %s with %j turns %j into %j", (pattern, replacement, text, expected) => {
  const source = fromGoPattern(pattern) ?? '';
  expect(text.replace(compiled(source), fromGoReplacement(replacement, source))).toBe(expected);
});

test('any pattern is either given up, or loads and takes any replacement', () => {
  const pieces = fc.constantFrom(
    ...'a-^$.*+?|()[]{}\\:1é😀',
    '(?i)',
    '(?s:',
    '\\Q',
    '\\E',
    '\\pL',
    '[:alpha:]',
    '(?P<n>',
    '{2}',
  );
  fc.assert(
    fc.property(fc.array(pieces, { minLength: 1 }), fc.string(), (parts, replacement) => {
      const source = fromGoPattern(parts.join(''));
      fc.pre(source !== undefined);
      expect(compiled(source as string).unicode).toBe(true);
      expect(fromGoReplacement(replacement.replaceAll('$', '$$$$'), source as string)).toBe(
        replacement.replaceAll('$', '$$$$'),
      );
    }),
  );
});

test('a secret is read back from .env as it was', () => {
  const file = join(scratchFolder(), '.env');
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...`a é'"#=$\\`) }), (value) => {
      const line = envLine('NAME', value);
      expect(line ?? value).toMatch(line ? /^NAME=/ : /(?=.*')(?=.*").*#/);
      writeFileSync(file, line ?? '');
      expect(readEnvFile(file).get('NAME')).toBe(line && value);
    }),
  );
});
