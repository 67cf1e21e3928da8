import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { isReady } from '../support/api.js';
import { eventually, scratchFolder } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { ircUser } from '../support/irc.js';

const SMALL = `[irc.libera]
Server = "irc.example.org:6697"
UseTLS = true
Nick = "bridge"
Password = "hush-irc"

[telegram.tg]
Token = "123456:hush-telegram"

[[gateway]]
name = "main"
enable = true
inout = [{ account = "irc.libera", channel = "#Main" }, { account = "telegram.tg", channel = "-1001234567890123456" }]
`;

function folderWith(files: Record<string, string>) {
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  const run = (...args: string[]) => roomspan(['import', 'matterbridge', ...args], { cwd }).ended;
  return { cwd, read, run };
}

test('writes a config that passes check, with the secrets in .env alone', async () => {
  const { cwd, read, run } = folderWith({ 'm.toml': SMALL });
  const { code, stdout } = await run('m.toml');
  expect([code, stdout]).toEqual([0, expect.stringContaining('with 2 accounts and 1 bridge')]);
  expect(parse(read('roomspan.yaml')).bridges).toEqual({
    main: { rooms: ['libera/#main', 'tg/-1001234567890123456'] },
  });
  expect(read('.env')).toBe('LIBERA_PASSWORD=hush-irc\nTG_TOKEN=123456:hush-telegram\n');
  expect(stdout + read('roomspan.yaml')).not.toContain('hush');
  expect(statSync(join(cwd, '.env')).mode & 0o777).toBe(0o600);
  expect((await roomspan(['check'], { cwd }).ended).code).toBe(0);
});

test('replaces no config unasked, and no variable at all', async () => {
  const { read, run } = folderWith({ 'm.toml': SMALL, 'roomspan.yaml': 'mine', '.env': 'TG_TOKEN=other' });
  expect(await run('m.toml')).toMatchObject({ code: 1, stderr: expect.stringContaining('pass --force') });
  expect([read('roomspan.yaml'), read('.env')]).toEqual(['mine', 'TG_TOKEN=other']);
  for (const flags of [['--force'], []]) expect((await run('m.toml', ...flags)).code).toBe(0);
  expect(read('.env')).toBe('TG_TOKEN=other\nLIBERA_PASSWORD=hush-irc\nTG_TOKEN_2=123456:hush-telegram\n');
  expect(read('roomspan.yaml')).toMatch(/token: \$\{TG_TOKEN_2\}/);
});

test.each([
  ['is missing', undefined, 'm.toml: there is no such file'],
  ['is not TOML', SMALL.replace('"hush-irc"', '"hush-irc'), 'm.toml:5: '],
  [
    'has a value of the wrong kind',
    SMALL.replace('UseTLS = true', 'UseTLS = "hush"'),
    'irc.libera.UseTLS: must be true or false',
  ],
  ['has no enabled gateway', SMALL.replace('enable = true', ''), 'gateway "main": it lacks enable=true'],
])('writes nothing, and shows no secret, if the file %s', async (_, text, cause) => {
  const { cwd, run } = folderWith(text ? { 'm.toml': text } : {});
  const { code, stderr } = await run('m.toml');
  expect([code, stderr, stderr.includes('hush')]).toEqual([1, expect.stringContaining(cause), false]);
  expect(['roomspan.yaml', '.env'].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
});

test('an imported bridge runs as the old one did', async () => {
  const [server, { world, account }] = [await startIrc(), await startDiscord()];
  const channel = await (await ircUser(server.port, 'ann--')).join();
  const spammer = await (await ircUser(server.port, 'spambot')).join(channel.name);
  const { cwd, read, run } = folderWith({
    'm.toml': `[general]
RemoteNickFormat = "[{LABEL}] <{NOPINGNICK}> "
[irc.home]
Server = "127.0.0.1:${server.port}"
Nick = "bridge"
Label = "IRC"
NickServNick = "NickServ"
NickServPassword = "pass word"
RunCommands = ["MODE {BOTNICK} +B"]
IgnoreNicks = "bot$"
IgnoreMessages = "^!"
ReplaceMessages = [['(?i)c(?P<rest>at)', 'b\${rest}s']]
ReplaceNicks = [["-+$", ""]]
[discord.game]
Token = "Bot ${account.token}"
Server = "Guild"
Label = "D"
RemoteNickFormat = "{NICK} ({PROTOCOL})"
[[gateway]]
name = "main"
enable = true
inout = [{ account = "irc.home", channel = "${channel.name}" }, { account = "discord.game", channel = "general" }]
`,
  });
  await run('m.toml');
  const toStandIn = `adapter: discord\n    api_url: ${account.api_url}\n    cdn_url: ${account.cdn_url}`;
  const config = read('roomspan.yaml').replace('adapter: discord', toStandIn);
  expect(config).toContain(toStandIn);
  writeFileSync(join(cwd, 'roomspan.yaml'), `server: { port: 0 }\n${config}`);
  const url = await roomspan(['start'], { cwd }).listening();
  await eventually(() => isReady(url));

  expect(server.received).toEqual(expect.arrayContaining(['PRIVMSG NickServ :IDENTIFY pass word', 'MODE bridge +B']));
  await spammer.say('buy');
  for (const text of ['!command', 'a Cat']) await channel.say(text);
  const onDiscord = () =>
    world.messages.map(({ channel_id, author, content }) => [channel_id, author.username, content]);
  await expect.poll(onDiscord).toEqual([[CHANNEL, 'ann (irc)', 'a bats']]);
  world.post({ content: 'hello' });
  await expect.poll(async () => (await channel.heard()).at(-1)).toBe('[D] <D\u200biscord User> hello');
});
