import { expect, test } from 'vitest';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { sending } from '../support/console.js';
import { discordSetup } from '../support/discord.js';
import { matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { install, localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const ROOM = `discord/${CHANNEL}`;
const commandOf =
  ({ file }: { file: string }) =>
  (...args: string[]) =>
    roomspan(['queue', ...args, '-c', file]).ended;

async function bridged() {
  const discord = await startDiscord();
  discord.limits.isOn = false;
  const relay = await startRelay(discordSetup(discord, { rate_limit: 'off' }));
  return { ...discord, relay, run: commandOf(relay) };
}

test('with the relay running, it says why a room is stuck, shows text as one harmless line, and skips', async () => {
  const { relay, faults, world, run } = await bridged();
  faults.add({ on: sending('stuck'), times: 1e6, answer: { status: 503 } });
  await relay.web.post('lobby', '<author name="Eve"/>stuck \x1b[2J\nsecond <b>line</b>');
  await visitor(relay.url, 'lobby', { name: 'Mia' }).say('behind it');
  await eventually(async () => (await relay.web.call('queue.list')).data[0].problem);

  const [all, one] = await Promise.all([run(), run(ROOM)]);
  expect(all.stdout).toMatch(new RegExp(`^${ROOM} +2 waiting +the oldest for \\d+ s +.*503.*\n$`));
  const [, first, second] = one.stdout.split('\n');
  expect(first).toMatch(/^ {2}\d+ +\d+ s +create +Eve: "stuck .*second line"; .*failed attempts?: .*503/);
  expect([second, one.stdout.includes('\x1b')]).toEqual([expect.stringMatching(/Mia: "behind it"$/), false]);

  const id = first.trim().split(' ')[0];
  expect((await run('skip', ROOM)).stdout).toContain(`roomspan dead-letters retry ${id}`);
  await relay.drained();
  expect([world.contents(), relay.deadLetters().length]).toEqual([['behind it'], 1]);
  expect(await run()).toMatchObject({ code: 0, stdout: 'Nothing waits.\n' });
});

test('with the relay stopped, it pages and purges, also for an account that is gone', async () => {
  const { relay, faults, run } = await bridged();
  const regretted = await relay.web.post('lobby', 'regretted');
  await relay.drained();
  faults.add({ on: EXECUTE_WEBHOOK, times: 1e6, answer: { status: 503 } });
  for (const _ of [1, 2]) await relay.web.post('lobby', '<message>spam</message>'.repeat(51));
  await relay.web.remove('lobby', regretted);
  await relay.stop();

  const { stdout } = await run(ROOM);
  expect(stdout).toMatch(/^\S+ +103 waiting .* Roomspan is not running\n/);
  const next = /--next (\d+)/.exec(stdout)?.[1] ?? '';
  relay.write({ accounts: { web: localAccount('lobby') } });
  expect(JSON.parse((await run(ROOM, '--next', next, '--json')).stdout)).toMatchObject({
    data: [{ problem: 'the account discord is no longer in the config' }],
    deliveries: [{ action: 'create' }, { action: 'create' }, { action: 'delete' }],
  });
  expect(await run('purge', ROOM)).toMatchObject({ code: 0, stdout: '102 dropped; 1 deletion kept\n' });
  expect(relay.query("SELECT task FROM deliveries WHERE account = 'discord'")).toMatchObject([
    { task: expect.stringContaining('delete') },
  ]);
});

test('with the relay stopped, the queue of an account that has been renamed is not called gone', async () => {
  const discord = await startDiscord();
  const setup = discordSetup(discord);
  const relay = await startRelay(setup);
  discord.faults.add({ on: EXECUTE_WEBHOOK, times: 1e6, answer: { status: 503 } });
  await relay.web.post('lobby', 'waits');
  await relay.stop();
  relay.write({ accounts: { guild: { ...setup.accounts.discord, formerly: 'discord' } } });
  expect((await commandOf(relay)()).stdout).toMatch(/1 waiting .* guild takes this over at the next start$/m);
});

test('a room can be named by its alias, as in the config', async () => {
  const homeserver = await standInHomeserver();
  const room = await (await matrixUser(homeserver.url)).createRoom();
  const relay = await startRelay({
    server: { port: homeserver.relayPort },
    accounts: { matrix: matrixAccount(homeserver.url), web: localAccount('lobby') },
    bridges: { main: [`matrix/${room.alias}`, 'web/lobby'] },
  });
  homeserver.faults.add({ on: /^PUT .*\/send\//, times: 1e6, answer: { status: 503 } });
  await relay.web.post('lobby', 'waits');
  await eventually(() => homeserver.faults.seen(/^PUT .*\/send\//).length > 0);
  const run = commandOf(relay);
  expect((await run(`matrix/${room.alias}`)).stdout).toContain(`matrix/${room.id} (${room.alias})  1 waiting`);
  await run('skip', `matrix/${room.alias}`);
  expect([relay.waiting(), relay.deadLetters().length]).toEqual([0, 1]);
});

test('a wrong room, or a relay that has never run, gives one line and exit code 1', async () => {
  const setup = { accounts: { web: localAccount('lobby') } };
  const run = commandOf(await startRelay(setup));
  const fails = (cause: RegExp) => ({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });
  expect(await run('purge', 'lobby')).toEqual(fails(/^room: .*account\/channel\n$/));
  expect(await run('skip', 'web/lobby')).toEqual(fails(/^nothing waits for web\/lobby\n$/));
  expect(await run('wbe/lobby')).toEqual(fails(/^there is no account "wbe"/));
  expect(await commandOf(await install(setup))()).toEqual(fails(/^there is no database at |has not run on it yet/));
});
