import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { isReady, satori } from '../support/api.js';
import { eventually, scratchFolder } from '../support/basics.js';
import { roomspan, startProcess } from '../support/command.js';
import { discordSetup } from '../support/discord.js';
import { install, localAccount } from '../support/relay.js';

test('without a config, start runs the demo and prints a page and a request that work', async () => {
  const running = roomspan(['start'], { cwd: scratchFolder() });
  const url = await running.listening();
  const line = await eventually(() => /^curl .*$/m.exec(running.output.stdout)?.[0]);
  const headers = Object.fromEntries(
    [...line.matchAll(/-H '([^:]+): ([^']+)'/g)].map(([, name, value]) => [name, value]),
  );
  const posted = await fetch(line.split(' ')[1], { method: 'POST', headers, body: /-d '([^']+)'$/.exec(line)?.[1] });
  expect(posted.status).toBe(200);
  await expect.poll(() => satori(url).texts('garden')).toEqual(['Hello from <b>curl</b>']);
  const page = /Chat page: (\S+)/.exec(running.output.stdout)?.[1] ?? '';
  const script = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(page)).text())?.[1] ?? '';
  expect((await fetch(new URL(script, page))).headers.get('content-type')).toContain('javascript');
  expect((await running.kill('SIGINT')).code).toBe(0);
});

test.skipIf(process.platform === 'win32')('SIGTERM to `npm start` leaves no relay behind', async () => {
  const site = await install({ accounts: { web: localAccount('a') } });
  // Without the script that builds first, which would rewrite what other tests are running.
  const npm = spawn('npm', ['start', '--ignore-scripts', '--', '--config', site.file], { detached: true });
  onTestFinished(() => void (npm.stdout.closed || process.kill(-Number(npm.pid), 'SIGKILL')));
  npm.stdout.resume();
  await expect.poll(() => isReady(site.url)).toBe(true);
  npm.kill('SIGTERM');
  // The pipe closes when the last process that holds it has ended.
  await expect.poll(() => npm.stdout.closed).toBe(true);
});

async function stoppedInMidSend() {
  const discord = await startDiscord();
  const site = await install(discordSetup(discord));
  const running = await startProcess(site);
  const answer = discord.faults.hold(EXECUTE_WEBHOOK, true);
  const id = await site.web.post('lobby', 'one');
  await site.web.post('lobby', 'two');
  await eventually(() => discord.world.messages.length === 1);
  const expectWholeAfterRestart = async () => {
    await startProcess(site);
    await site.web.edit('lobby', id, 'one!');
    await site.drained();
    expect(discord.world.contents()).toEqual(['one!', 'two']);
  };
  return { ...discord, site, running, answer, expectWholeAfterRestart };
}

test('SIGTERM finishes the send in flight, starts no other and exits 0', async () => {
  const { world, site, running, answer, expectWholeAfterRestart } = await stoppedInMidSend();
  const ended = running.kill('SIGTERM');
  await eventually(() => running.output.stderr.includes('stopping'));
  answer();
  expect((await ended).code).toBe(0);
  expect(world.contents()).toEqual(['one']);
  expect(
    site.query(
      "SELECT content, in_doubt_since FROM deliveries JOIN messages ON messages.id = message_id WHERE deliveries.account = 'discord'",
    ),
  ).toEqual([{ content: 'two', in_doubt_since: null }]);
  await expectWholeAfterRestart();
});

test('kill -9 in mid-send loses and repeats nothing', async () => {
  const { running, expectWholeAfterRestart } = await stoppedInMidSend();
  await running.kill('SIGKILL');
  await expectWholeAfterRestart();
});

test('SIGTERM exits 0 while an account is still connecting', async () => {
  const discord = await startDiscord();
  discord.faults.hold(/gateway/);
  const running = roomspan(['start', '--config', (await install(discordSetup(discord))).file]);
  await running.listening();
  expect((await running.kill('SIGTERM')).code).toBe(0);
});
