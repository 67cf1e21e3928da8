import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { nested } from '../../src/cli/init/draft.js';
import { loadConfig } from '../../src/config/load.js';
import { BOT_TOKEN, CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { startSlack } from '../stand-ins/slack/index.js';
import { startStoat } from '../stand-ins/stoat/index.js';
import { CHANNEL as STOAT_CHANNEL } from '../stand-ins/stoat/world.js';
import { startTelegram } from '../stand-ins/telegram/index.js';
import { GROUP } from '../stand-ins/telegram/world.js';
import { startXmpp } from '../stand-ins/xmpp/index.js';
import { isReady } from '../support/api.js';
import { scratchFolder } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { blocksIn, commandsIn } from '../support/manual.js';
import { matrixUser, standInHomeserver } from '../support/matrix.js';
import { freePort } from '../support/ports.js';
import { ROOM, xmppAccount, xmppUser } from '../support/xmpp.js';

const setting = (name: string, { adapter: _, ...settings }: Record<string, unknown>) =>
  Object.entries(settings).flatMap(([key, value]) => ['--set', `${name}.${key}=${value}`]);

async function site() {
  const [cwd, discord, port] = [scratchFolder(), await startDiscord(), await freePort()];
  const { token: _, ...addresses } = discord.account;
  const local = [...setting('discord', addresses), ...setting('server', { port })];
  const run = (args: string[], env: object = { DISCORD_TOKEN: BOT_TOKEN }) => roomspan(args, { cwd, env }).ended;
  const init = (more: string[] = [], env?: object) =>
    run(
      [
        'init',
        '--platform=discord',
        '--platform=web',
        `--room=discord/${CHANNEL}`,
        '--room=web/hall',
        ...local,
        ...more,
      ],
      env,
    );
  return { cwd, discord, port, local, run, init, read: (file: string) => readFileSync(join(cwd, file), 'utf8') };
}

test("the manual's flags write a commented config, .env and the registration, with the secrets in their place", async () => {
  const [{ cwd, discord, local, run, read }, homeserver] = [await site(), await standInHomeserver()];
  const [args] = commandsIn('docs/guide/setup.md').filter((command) => command.includes('--platform'));
  const { code, stdout } = await run([
    ...args.map((arg) => arg.replace('https://matrix.example.org', homeserver.url)),
    ...local,
  ]);
  expect(code).toBe(0);
  const link = /permissions=\d+/.exec(readFileSync('docs/platforms/discord.md', 'utf8'))?.[0];
  expect(stdout).toContain(`client_id=900000000000000002&scope=bot&${link}`);
  const { as_token, hs_token } = parse(read('matrix-registration.yaml'));
  expect(read('.env')).toContain(
    `DISCORD_TOKEN=${BOT_TOKEN}\nMATRIX_AS_TOKEN=${as_token}\nMATRIX_HS_TOKEN=${hs_token}\n`,
  );
  for (const [, secret] of read('.env').matchAll(/=(.+)/g))
    expect(stdout + read('roomspan.yaml')).not.toContain(secret);
  expect(read('roomspan.yaml')).toContain('    # Bot token\n    token: ${DISCORD_TOKEN}');
  expect(readdirSync(cwd).map((file) => statSync(join(cwd, file)).mode & 0o077)).toEqual([0, 0, 0]);
  expect((await run(['registration', 'matrix', '-o', '-'], {})).stdout).toBe(read('matrix-registration.yaml'));
  expect(discord.gateway.attempts).toEqual([]);
});

test('every other guided platform signs in', async () => {
  const [telegram, slack, stoat, xmpp, { url }] = [
    await startTelegram(),
    await startSlack(),
    await startStoat(),
    await startXmpp(),
    await standInHomeserver(),
  ];
  const [irc, bot] = [await startIrc({ accounts: { bot: 'pass # word' } }), await matrixUser(url)];
  await xmppUser(xmpp, 'alice');
  const accounts = {
    telegram: [telegram.account, GROUP],
    slack: [slack.account, '#general'],
    stoat: [stoat.account, STOAT_CHANNEL],
    xmpp: [xmppAccount(xmpp), ROOM],
    irc: [{ host: '127.0.0.1', port: irc.port, nick: 'bot', 'sasl.password': 'pass # word' }, '#hall'],
    matrix: [{ homeserver: url, user: bot.id, password: bot.password }, (await bot.createRoom()).alias],
  } as Record<string, [any, string]>;
  const { cwd, init, read } = await site();
  const { code, stdout, stderr } = await init(
    Object.entries(accounts).flatMap(([name, [account, room]]) => [
      `--platform=${name}`,
      `--room=${name}/${room}`,
      ...setting(name, account),
    ]),
  );
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).not.toContain('failed');
  for (const name of Object.keys(accounts)) expect(stdout).toContain(`${name}: ok`);
  expect(read('.env')).toContain("IRC_SASL_PASSWORD='pass # word'");
  expect((await loadConfig(join(cwd, 'roomspan.yaml'))).bridges[0].rooms).toHaveLength(8);
});

test('nothing is replaced unasked, and .env only grows', async () => {
  const { cwd, init, read } = await site();
  writeFileSync(join(cwd, 'roomspan.yaml'), 'mine');
  writeFileSync(join(cwd, '.env'), 'DISCORD_TOKEN=another');
  expect(await init()).toMatchObject({ code: 1, stderr: expect.stringContaining('pass --force') });
  expect([read('roomspan.yaml'), read('.env')]).toEqual(['mine', 'DISCORD_TOKEN=another']);
  expect((await init(['--force'])).code).toBe(0);
  expect(read('.env')).toMatch(/^DISCORD_TOKEN=another\nROOMSPAN_TOKEN=\w{64}\nDISCORD_TOKEN_2=/);
  expect(read('roomspan.yaml')).toContain('${DISCORD_TOKEN_2}');
});

test.each([
  [[], { DISCORD_TOKEN: 'wrong-secret' }, 'Discord rejects the bot token'],
  [[], {}, 'set the variable DISCORD_TOKEN'],
  [['--platform=dino'], undefined, 'docs/platforms/README.md'],
  [['--set=discord.tokn=a-secret'], undefined, 'did you mean "token"?'],
  [['--set=a-secret'], undefined, '--set takes account.key=value'],
  [['--room=discord/general'], undefined, 'a Discord channel is named'],
])('%j with %j writes nothing, and says why', async (more, env, cause) => {
  const { cwd, init } = await site();
  const { code, stdout, stderr } = await init(more, env);
  expect([code, readdirSync(cwd)]).toEqual([1, []]);
  expect(stdout + stderr).toContain(cause);
  expect(stdout + stderr).not.toContain('-secret');
});

test('without a terminal or flags, it does not wait for answers', async () => {
  expect(await roomspan(['init'], { cwd: scratchFolder() }).ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('pass --platform'),
  });
});

test('each dotted key can be found again in its section', () => {
  const word = fc.constantFrom('a', 'b', 'c', '__proto__');
  const keys = fc.uniqueArray(fc.tuple(word, word, word).map((path) => path.join('.')));
  fc.assert(
    fc.property(keys, (all) => {
      const sections = nested(all.map((key) => [key, key]));
      expect(all.map((key) => key.split('.').reduce((section: any, part) => section[part], sections))).toEqual(all);
    }),
  );
});

test("the README's config and commands work, up to a message that crosses", async () => {
  const { cwd, discord, port, run } = await site();
  const [config] = blocksIn('README.md', 'yaml');
  const { api_url, cdn_url } = discord.account;
  const pointed = config.replace('adapter: discord', `$&\n    api_url: ${api_url}\n    cdn_url: ${cdn_url}`);
  writeFileSync(join(cwd, 'roomspan.yaml'), `server: { port: ${port} }\n${pointed}`);
  writeFileSync(join(cwd, '.env'), `DISCORD_TOKEN=${BOT_TOKEN}`);
  // The live tests answer init's questions.
  const [init, start, ...others] = commandsIn('README.md');
  expect(init).toEqual(['init']);
  const url = await roomspan(start, { cwd }).listening();
  await expect.poll(() => isReady(url)).toBe(true);
  for (const args of others) expect(await run(args, {})).toMatchObject({ code: 0, stderr: '' });
  await expect.poll(() => discord.world.contents()).toEqual(['Hello']);
  const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  const named = [...readFileSync('README.md', 'utf8').matchAll(/npm (?:run ([\w:]+)|(start|test))/g)];
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named.map(([, a, b]) => a ?? b)));
});
