import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { doctor } from '../support/checkup.js';
import { COMMAND, roomspan } from '../support/command.js';
import { bridgeDiscord, discordSetup } from '../support/discord.js';
import { ircAccount } from '../support/irc.js';
import { install, startRelay } from '../support/relay.js';

const send = ({ file }: { file: string }, ...args: string[]) => roomspan(['send', '-c', file, ...args]).ended;

test('words and standard input are posted as text, and cross', async () => {
  const { relay, world, inLobby } = await bridgeDiscord();
  const { code, stdout } = await send(
    relay,
    'discord/#general',
    '--json',
    '--as',
    'A "<b>',
    '<at type="all"/>',
    '&amp;',
  );
  expect([code, JSON.parse(stdout)]).toMatchObject([0, [{ id: world.messages[0].id }]]);
  expect(world.messages[0].author.username).toBe('A "<b>');
  expect(world.pings).toEqual([]);
  const piped = promisify(execFile)(process.execPath, [COMMAND, 'send', '-c', relay.file, `discord/${CHANNEL}`]);
  piped.child.stdin?.end('one\ntwo\n');
  await piped;
  await expect.poll(inLobby).toEqual([expect.stringMatching(/&lt;at type=.*&amp;amp;$/), 'one\ntwo']);
});

test('what is not sent exits 1 with the cause, and what may have been exits 2', async () => {
  const { relay, faults } = await bridgeDiscord({ deadlineMs: 1000 });
  const stopped = await install(discordSetup(await startDiscord()));
  for (const [site, room, text, cause] of [
    [stopped, 'web/lobby', 'hi', 'roomspan start'],
    [relay, 'wbe/lobby', 'hi', 'did you mean "web"?'],
    [relay, 'web/lobby', ' ', 'no text'],
    [relay, 'discord/123', 'hi', 'Unknown Channel'],
  ] as const) {
    expect(await send(site, room, text)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  }
  const release = faults.hold(/^POST .*(messages|webhooks\/)/, true);
  expect((await send(relay, `discord/${CHANNEL}`, 'hi')).code).toBe(2);
  release();
});

test('a message does not go to another network on which the bot has the same nick', async () => {
  const [one, two] = [await startIrc(), await startIrc()];
  const accounts = { one: ircAccount(one.port, 'bot'), two: ircAccount(two.port, 'bot') };
  const relay = await startRelay({ accounts, bridges: { all: ['one/#a', 'two/#a'] } });
  expect(await send(relay, 'two/#a', 'hi')).toMatchObject({ code: 1, stderr: expect.stringContaining('same login') });
  expect(one.received.join()).not.toContain('PRIVMSG');
  expect(await doctor(relay)).toMatchObject({ code: 0, unchecked: expect.stringContaining('same login') });
});
