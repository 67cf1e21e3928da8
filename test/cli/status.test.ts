import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { CHANNEL } from '../stand-ins/discord/index.js';
import { TOKEN } from '../support/api.js';
import { serve } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { sending } from '../support/console.js';
import { bridgeDiscord } from '../support/discord.js';
import { ircAccount } from '../support/irc.js';
import { freePort } from '../support/ports.js';
import { install, localAccount, startRelay } from '../support/relay.js';

const status = ({ file }: { file: string }, ...flags: string[]) => roomspan(['status', '-c', file, ...flags]).ended;

test('status exits with 0 while all is well, and with 2 for a dead letter or a failing room', async () => {
  const { relay, web, faults } = await bridgeDiscord({ unpaced: true });
  expect(await status(relay)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ {2}discord +discord +online\n {2}web +local +online\n\nAll is well\.\n$/),
  });
  faults.add({ on: sending('no'), answer: { status: 403, body: { code: 50013, message: 'No' } } });
  faults.add({ on: sending('later'), answer: { status: 503 }, times: 99 });
  await web.post('lobby', 'no');
  await web.post('lobby', 'later');
  await expect.poll(() => faults.seen(sending('later')).length).toBeGreaterThan(0);
  const [text, json] = await Promise.all([status(relay), status(relay, '--json')]);
  expect([text.code, json.code]).toEqual([2, 2]);
  expect(text.stdout).toMatch(new RegExp(`discord/${CHANNEL} +1 waiting, the oldest for \\d+ s; 1 dead letter; .*503`));
  expect(JSON.parse(json.stdout)).toMatchObject({
    ok: false,
    waiting: 1,
    dead_letters: 1,
    accounts: [{ name: 'discord', online: true, waiting: 1 }, { name: 'web' }],
    bridges: [{ name: 'main', rooms: [{ channel_id: CHANNEL, direction: 'both', waiting: 1 }, {}, {}] }, {}],
  });
});

test('status says why an account is offline or gone, and needs no token where there is none', async () => {
  const accounts = { web: localAccount('a'), irc: ircAccount(await freePort(), 'bot') };
  const setup = { server: { token: undefined }, accounts, bridges: { main: ['web/a', 'irc/#a'] } };
  const relay = await startRelay(setup, { ready: false });
  const left = "INSERT INTO deliveries (account, channel, task) VALUES ('old', 'b\u001b[2J', '{}')";
  new Sqlite(relay.databaseFile).exec(left).close();
  const { code, stdout } = await status(relay);
  expect(stdout).toMatch(/old\/b \[2J +1 waiting.*the account old is no longer in the config/);
  expect([code, stdout]).toEqual([2, expect.stringMatching(/irc +irc +offline +the account irc is offline: .+/)]);
});

test('status exits with 1 and names the cause when it cannot ask', async () => {
  const accounts = { web: localAccount('a') };
  const changed = await startRelay({ accounts });
  const copy = { file: `${changed.file}.other` };
  writeFileSync(copy.file, readFileSync(changed.file, 'utf8').replace(TOKEN, 'another-token'));
  const stranger = await serve((_request, response) => void response.end('<html>'));
  const sites = [await install({ accounts }), copy, await install({ accounts, server: { port: stranger.port } })];
  const results = await Promise.all(sites.map((site) => status(site, '--json')));
  expect(results).toEqual(
    [/ECONNREFUSED.*roomspan start"\n$/, /another token/, /not as Roomspan does/].map((cause) => ({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(cause),
    })),
  );
});
