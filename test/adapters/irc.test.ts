import { expect, onTestFinished, test, vi } from 'vitest';
import { startIrc } from '../stand-ins/irc/index.js';
import { eventually } from '../support/basics.js';
import { bridgeIrc, ircBehaviour } from './irc-behaviour.js';

ircBehaviour('the stand-in', startIrc);

test('SASL logs the bot in, and a server password is never tried for it', async () => {
  const server = await startIrc({ accounts: { bridge: 'pass phrase é' } });
  const { nick } = await bridgeIrc(server, { account: { sasl: { username: 'bridge', password: 'pass phrase é' } } });
  expect(server.accountOf(nick)).toBe('bridge');
  server.received.length = 0;
  await bridgeIrc(server, { account: { password: 'for the server' } });
  expect(server.received.filter((line) => /^(AUTHENTICATE|PASS)/.test(line))).toEqual(['PASS :for the server']);
});

test.each([
  [{ accounts: { other: 'x' } }, 'rejects the username or password under sasl'],
  [{}, 'does not offer SASL'],
])('where SASL fails, the bot joins nothing and says why', async (options, cause) => {
  const { relay, channel, nick } = await bridgeIrc(await startIrc(options), {
    account: { sasl: { password: 'hush' } },
    ready: false,
  });
  await eventually(() => relay.log().includes(cause));
  expect([channel.joins(nick), relay.log().includes('hush')]).toEqual([0, false]);
});

test.each([
  ['rfc1459', ['same']],
  ['ascii', []],
] as const)('brackets and braces are the same letters only under %s', async (casemapping, crossed) => {
  const { channel, web, relay, inLobby } = await bridgeIrc(await startIrc({ casemapping }), {
    names: ['#A[b]', '#a{b}'],
  });
  await channel.say('same');
  await web.post('lobby', 'end');
  await relay.drained();
  await expect.poll(async () => (await inLobby()).filter((text) => text !== 'end')).toEqual(crossed);
});

test('a server with longer lines gets them', async () => {
  const { channel, web } = await bridgeIrc(await startIrc({ lineLength: 2048 }));
  await web.post('lobby', 'x'.repeat(1800));
  await expect.poll(channel.heard).toEqual([`<web> ${'x'.repeat(1800)}`]);
});

test('by default a burst is paced below a flood limit', async () => {
  const server = await startIrc({ flood: { count: 5, ms: 4000 } });
  const { channel, web } = await bridgeIrc(server, { account: { rate_limit: undefined } });
  for (const text of 'abcdefg') await web.post('lobby', text);
  await expect.poll(channel.heard).toEqual([...'abcdefg'].map((text) => `<web> ${text}`));
  expect(server.floods).toBe(0);
});

test('a line that a broken connection swallowed is sent again, and no other', async () => {
  const server = await startIrc();
  const { channel, web } = await bridgeIrc(server);
  server.swallows = /two/;
  await web.post('lobby', 'one\ntwo\nthree');
  await expect.poll(channel.heard).toEqual(['<web> one', '<web> two', '<web> three']);
});

test('a server that stops answering is left, and what waited is sent after rejoining', async () => {
  const server = await startIrc();
  const { channel, web, relay, nick } = await bridgeIrc(server);
  vi.useFakeTimers({ toFake: ['setTimeout'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  server.isSilent = true;
  await web.post('lobby', 'waited');
  await eventually(
    () => server.received.some((line) => line.includes('waited')) && server.received.at(-1)?.startsWith('PING'),
  );
  server.isSilent = false;
  vi.advanceTimersByTime(30_000);
  vi.useRealTimers();
  await expect.poll(channel.heard).toEqual(['<web> waited']);
  expect([channel.joins(nick), relay.log()]).toEqual([2, expect.stringContaining('stopped answering')]);
});

test('odd lines are skipped, a repeated id crosses once, and what is for operators stays with them', async () => {
  const server = await startIrc();
  const { channel, nick, inLobby } = await bridgeIrc(server);
  const tagged = `@msgid=abc :a!b@c PRIVMSG ${channel.name} :once`;
  const odd = [
    'CAP',
    ':x 353',
    'KICK',
    ':a!b@c PRIVMSG',
    '   ',
    ':a!b@c JOIN',
    `:irc.example.org NOTICE ${channel.name} :server`,
  ];
  for (const line of [...odd, `:a!b@c PRIVMSG @${channel.name} :operators only`, tagged, tagged])
    server.inject(nick, line);
  await channel.say('end');
  await expect.poll(inLobby).toEqual(['once', 'end']);
});
