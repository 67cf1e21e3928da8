import { expect, test } from 'vitest';
import { CHANNEL, OTHER_CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { GUILD } from '../stand-ins/discord/world.js';
import { bridgeToLobby } from '../support/lobby.js';

const CATEGORY = '1122334455667788997';

/** Both channels are called general, and the second is in a category. */
async function withTwins() {
  const discord = await startDiscord();
  const { channels } = discord.world;
  Object.assign(channels[1], { name: 'general', parent_id: CATEGORY });
  channels.push({ id: CATEGORY, type: 4, flags: 0, guild_id: GUILD, name: 'Staff / Ops', position: 2 });
  return discord;
}

test.each(['#general', 'Guild/#general', 'guild/#General', `${GUILD}/#general`])('%s names a channel', async (name) => {
  const { world, account } = await startDiscord();
  const { send, inLobby } = await bridgeToLobby('discord', account, name);
  await send('out');
  world.post({ content: 'in' });
  await expect.poll(inLobby).toEqual(['out', 'in']);
  expect(world.messages[0]).toMatchObject({ channel_id: CHANNEL, content: 'out' });
});

test('a category tells two channels of one name apart', async () => {
  const { world, account } = await withTwins();
  await (await bridgeToLobby('discord', account, 'Guild/Staff / Ops/#general')).send('out');
  expect(world.messages).toMatchObject([{ channel_id: OTHER_CHANNEL }]);
});

test.each([
  ['#general', `one of ${CHANNEL}, ${OTHER_CHANNEL}`],
  ['Guild/#genral', 'did you mean "Guild/#general"?'],
])('messages for %s wait, and the log says why', async (name, cause) => {
  const { world, account } = await withTwins();
  const { relay, logged } = await bridgeToLobby('discord', account, name);
  await relay.web.post('lobby', 'kept');
  await logged(cause);
  expect([world.messages, relay.waiting()]).toEqual([[], 1]);
});

test('a named channel is caught up on, and stays the bridged one when another takes its name', async () => {
  const { world, account } = await startDiscord();
  const { relay, send, inLobby } = await bridgeToLobby('discord', account, '#general');
  await relay.stop();
  [world.channels[0].name, world.channels[1].name] = ['renamed', 'general'];
  world.post({ content: 'missed' });
  await relay.start();
  await expect.poll(inLobby).toEqual(['missed']);
  await send('out');
  expect(world.messages.at(-1)).toMatchObject({ channel_id: CHANNEL, content: 'out' });
});
