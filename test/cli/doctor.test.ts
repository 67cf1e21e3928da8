import { existsSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { BOT, CHANNEL, GUILD, OTHER_CHANNEL, ROLE, startDiscord } from '../stand-ins/discord/index.js';
import { bitsOf } from '../stand-ins/discord/world.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { startSlack } from '../stand-ins/slack/index.js';
import { CHANNEL as SLACK_CHANNEL } from '../stand-ins/slack/world.js';
import { startStoat } from '../stand-ins/stoat/index.js';
import { CHANNEL as STOAT_CHANNEL } from '../stand-ins/stoat/world.js';
import { calling, startTelegram } from '../stand-ins/telegram/index.js';
import { GROUP } from '../stand-ins/telegram/world.js';
import { startXmpp } from '../stand-ins/xmpp/index.js';
import { serve } from '../support/basics.js';
import { doctor, roomsOf } from '../support/checkup.js';
import { roomspan } from '../support/command.js';
import { discordSetup } from '../support/discord.js';
import { ircAccount } from '../support/irc.js';
import { matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { install, localAccount, satoriAccount, startRelay } from '../support/relay.js';
import { ROOM, xmppAccount, xmppUser } from '../support/xmpp.js';

test("Discord's intents and permissions are named, by each channel's overwrites, direction and rules", async () => {
  const { world, account } = await startDiscord();
  const overwrite = (id: string, allow: string[], deny: string[]) => ({
    id,
    type: 0,
    allow: bitsOf(...allow),
    deny: bitsOf(...deny),
  });
  Object.assign(world, { allowsMessageContent: false, allowsMembers: false });
  world.members[0].roles = [ROLE];
  world.addForum();
  for (const name of ['PIN_MESSAGES', 'MANAGE_MESSAGES']) world.permissions.delete(name);
  world.channels[0].permission_overwrites = [
    overwrite(BOT.id, [], ['ATTACH_FILES']),
    overwrite(ROLE, ['ADD_REACTIONS', 'ATTACH_FILES'], []),
    overwrite(GUILD, [], ['ADD_REACTIONS', 'MANAGE_WEBHOOKS']),
  ];
  world.channels[2].permission_overwrites = [overwrite(GUILD, [], ['VIEW_CHANNEL'])];
  const site = await install({
    accounts: { discord: account, web: localAccount('a', 'b') },
    bridges: {
      a: { rooms: ['discord/#general', 'web/a'], joins: true, delete_original: true },
      b: [{ room: `discord/${OTHER_CHANNEL}`, direction: 'in' }, 'discord/#ideas', 'discord/123', 'web/b'],
    },
  });
  const { code, failed, warning } = await doctor(site);
  expect(code).toBe(1);
  expect(failed.split('\n')).toEqual([
    expect.stringMatching(/^discord: the Message Content intent is off/),
    expect.stringMatching(/^discord\/#ideas: the bot lacks View Channel/),
    expect.stringMatching(/^discord\/123: the bot cannot see this channel/),
  ]);
  const lacking = [...warning.matchAll(/#general: the bot lacks ([\w ]+)/g)].map(([, name]) => name);
  expect(lacking).toEqual(['Manage Webhooks', 'Attach Files', 'Pin Messages', 'Manage Messages']);
  expect(warning).toContain('#general: joins needs the Server Members intent');
  expect(warning).not.toContain(OTHER_CHANNEL);
  world.permissions.add('ADMINISTRATOR');
  expect((await doctor(site)).stdout).not.toContain('lacks');
  expect(existsSync(site.databaseFile)).toBe(false);
});

test('beside a running relay, doctor and rooms log in nowhere, take no events and post nothing', async () => {
  const [discord, telegram, slack, irc, xmpp, homeserver] = [
    await startDiscord(),
    await startTelegram(),
    await startSlack(),
    await startIrc(),
    await startXmpp(),
    await standInHomeserver(),
  ];
  const room = await (await matrixUser(homeserver.url)).createRoom();
  await xmppUser(xmpp, 'alice');
  const upstream = await startRelay({ accounts: { far: localAccount('hall') } });
  const accounts = {
    discord: discord.account,
    telegram: telegram.account,
    slack: slack.account,
    irc: ircAccount(irc.port, 'bot'),
    xmpp: xmppAccount(xmpp),
    matrix: matrixAccount(homeserver.url),
    upstream: satoriAccount(upstream.url, 'far'),
  };
  const all = [
    'discord/#general',
    `telegram/${GROUP}`,
    'slack/#general',
    'irc/#Hall',
    `xmpp/${ROOM}`,
    `matrix/${room.alias}`,
    'upstream/hall',
  ];
  const relay = await startRelay({ server: { port: homeserver.relayPort }, accounts, bridges: { all } });
  await expect.poll(() => telegram.faults.seen(/getUpdates.*"timeout":25/)).toHaveLength(1);
  // The relay keeps to the channel that the name first meant.
  discord.world.channels[0].name = 'renamed';
  const [newSockets, presences] = [vi.spyOn(slack.sockets.clients, 'add'), [] as string[]];
  xmpp.hooks.intercept = (_, stanza) => void (stanza.is('presence') && presences.push(String(stanza)));
  const traces = async () => [
    discord.gateway.attempts.length,
    discord.faults.seen(/^(?!GET)/).length,
    telegram.faults.seen(/getUpdates.*"timeout":0/).length,
    irc.received.filter((line) => /^(NICK|JOIN|PRIVMSG)/.test(line)),
    (await room.events()).length,
    newSockets.mock.calls.length,
    presences.length,
  ];
  const before = await traces();

  const { code, failed, ok, stdout } = await doctor(relay);
  expect([code, failed]).toEqual([0, '']);
  for (const name of all) expect(ok).toContain(`${name}: `);
  expect(ok).toContain('matrix: the homeserver reaches Roomspan');
  expect(stdout).not.toContain('secret');
  expect(await roomsOf(relay, 'discord')).toContainEqual({ room: `discord/${CHANNEL}`, name: 'Guild/#renamed' });
  expect(await roomsOf(relay, 'slack')).toContainEqual({ room: `slack/${SLACK_CHANNEL}`, name: '#general' });
  expect(await roomsOf(relay, 'irc')).toEqual([{ room: 'irc/#hall', name: '#hall' }]);
  expect(await roomsOf(relay, 'upstream')).toMatchObject([{ room: 'upstream/hall' }]);
  await expect(roomsOf(relay, 'telegram')).rejects.toThrow("Roomspan's log gives its id");
  expect(await traces()).toEqual(before);
});

test("Telegram's chats are listed from updates that stay unread, and Stoat's from its socket", async () => {
  const [telegram, stoat] = [await startTelegram(), await startStoat()];
  const site = await install({ accounts: { telegram: telegram.account, stoat: stoat.account } });
  expect(await roomsOf(site, 'telegram')).toEqual([]);
  expect(telegram.faults.seen(calling('getUpdates'))).toEqual([]);
  telegram.world.post({ text: 'hello' });
  expect(await roomsOf(site, 'telegram')).toMatchObject([{ room: `telegram/${GROUP}` }]);
  expect(telegram.world.queue).toHaveLength(1);
  expect(await roomsOf(site, 'stoat')).toContainEqual(expect.objectContaining({ room: `stoat/${STOAT_CHANNEL}` }));
});

test('wrong credentials and other faults of accounts are each named with a cure', async () => {
  const [discord, telegram, slack, stoat, irc, xmpp, { url }] = [
    await startDiscord(),
    await startTelegram(),
    await startSlack(),
    await startStoat(),
    await startIrc({ accounts: {} }),
    await startXmpp(),
    await standInHomeserver(),
  ];
  const wrong = 'wrong-secret';
  telegram.world.webhook = 'https://example.org/hook';
  const site = await install({
    accounts: {
      discord: { ...discord.account, token: wrong },
      telegram: telegram.account,
      slack: { ...slack.account, app_token: wrong },
      stoat: { ...stoat.account, token: wrong },
      irc: { ...ircAccount(irc.port, 'bot'), sasl: { password: wrong } },
      xmpp: { ...xmppAccount(xmpp), password: wrong },
      matrix: { ...matrixAccount(url), as_token: wrong },
      upstream: satoriAccount(url, 'far'),
    },
    bridges: { all: ['telegram/-5', 'upstream/hall'] },
  });
  const { code, failed, unchecked, stdout } = await doctor(site);
  expect(code).toBe(1);
  expect(failed.split('\n')).toEqual(
    [
      /^discord: .*reset it in the developer portal/,
      /^telegram: .*deleteWebhook/,
      /^telegram\/-5: .*add the bot to the chat/,
      /^slack: .*rejects app_token/,
      /^stoat: .*My Bots/,
      /^irc: .*under sasl/,
      /^xmpp: .*check jid and password/,
      /^matrix: .*is the registration file installed/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(unchecked).toContain('upstream: its login: start Roomspan');
  expect(stdout).not.toContain(wrong);
  expect(irc.received).not.toContain('NICK bot');
});

test('a homeserver that cannot reach the relay, an encrypted room and a wrong public_url fail', async () => {
  const [{ url }, elsewhere] = [await standInHomeserver(), await serve((_, response) => response.end('hello'))];
  const room = await (await matrixUser(url)).createRoom();
  await room.setState('m.room.encryption', { algorithm: 'm.megolm.v1.aes-sha2' });
  const relay = await startRelay({
    server: { public_url: elsewhere.url },
    accounts: { matrix: matrixAccount(url), web: localAccount('a') },
    bridges: { all: [`matrix/${room.alias}`, 'web/a'] },
  });
  expect((await doctor(relay)).failed).toMatch(
    /^server: public_url does not lead.*\nmatrix: the homeserver cannot reach.*\n.*is encrypted.*$/,
  );
});

test('a broken config is a finding', async () => {
  const { code, failed } = await doctor(await install({ accounts: { web: { adapter: 'locall' } } }));
  expect([code, failed]).toEqual([1, expect.stringContaining('did you mean "local"?')]);
});

test("a platform's names cannot steer the terminal", async () => {
  const discord = await startDiscord();
  discord.world.channels[0].name = 'a\x1b[2Jb';
  const { file } = await install(discordSetup(discord));
  for (const args of [['doctor'], ['rooms', 'discord']]) {
    expect((await roomspan([...args, '-c', file]).ended).stdout).toContain('Guild/#a [2Jb');
  }
});
