import { expect, test } from 'vitest';
import { CHANNEL, DISCORD, PERSON, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { eventually, PIXEL } from '../support/basics.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { localAccount, satoriAccount, startRelay } from '../support/relay.js';
import { planNetwork, silence, viewOf } from './network.js';

test('pins that chase each other round a ring come to rest on the last', async () => {
  const sites = await Promise.all((await planNetwork([[1], [2], [0]])).map((setup) => startRelay(setup)));
  const views = sites.map((site, n) => viewOf(site, n));
  const message_id = await views[0].guest.say('rules');
  await Promise.all(views.map(({ find }) => find('rules')));
  const pinned = async () => {
    await silence(sites);
    return Promise.all(views.map(async ({ find }) => (await find('rules')).isPinned));
  };
  for (const method of ['create', 'delete', 'create', 'delete', 'create']) {
    await views[0].api.call(`pin.${method}`, { channel_id: 'lobby', message_id });
  }
  expect(await pinned()).toEqual([true, true, true]);
  await views[2].api.call('pin.delete', { channel_id: 'lobby', message_id: (await views[2].find('rules')).id });
  expect(await pinned()).toEqual([false, false, false]);
});

test("another Roomspan's IRC channel is told of changes in words, and its other rooms get them natively", async () => {
  const { port } = await startIrc();
  const channel = await (await ircUser(port, 'person')).join();
  const far = await startRelay({
    accounts: { irc: ircAccount(port, 'bot'), web: localAccount('lobby') },
    bridges: { main: [`irc/${channel.name}`, 'web/lobby'] },
  });
  const near = await startRelay({
    accounts: { far: { ...satoriAccount(far.url, 'bot'), platform: 'irc' }, web: localAccount('lobby') },
    bridges: { main: [`far/${channel.name}`, 'web/lobby'] },
  });
  const id = await near.web.post('lobby', '<author name="A"/>teh');
  await near.web.edit('lobby', id, 'the');
  await expect.poll(() => far.web.texts('lobby')).toEqual(['the']);
  await near.web.react('lobby', id, '👍');
  await near.web.remove('lobby', id);
  await expect.poll(() => far.web.texts('lobby')).toEqual([]);
  await expect
    .poll(() => channel.heard().filter((line) => !line.includes('👍')))
    .toEqual(['<A> teh', '<A> (edited) the', '* A message by A was deleted']);
  expect([await near.web.texts('lobby'), near.deadLetters(), far.deadLetters()]).toEqual([[], [], []]);
});

test('a mention reaches its person through another Roomspan, and a message posted anew there is still followed', async () => {
  const discord = await startDiscord();
  const far = await startRelay({ accounts: { discord: discord.account } });
  const near = await startRelay({
    accounts: { far: { ...satoriAccount(far.url, DISCORD.userId), platform: 'discord' }, web: localAccount('lobby') },
    bridges: { main: [`far/${CHANNEL}`, 'web/lobby'] },
  });
  discord.world.post({ content: 'hello' });
  await eventually(async () => (await near.web.list('lobby')).length > 0);
  await near.web.post('lobby', `<at id="${PERSON.id}"/>`);
  await expect.poll(() => discord.world.pings).toEqual([`<@${PERSON.id}>`]);

  const api = far.as(DISCORD);
  const id = await api.post(CHANNEL, `chart<img src="${await api.upload(PIXEL)}"/>`);
  await api.edit(CHANNEL, id, 'no chart');
  await expect.poll(async () => (await near.web.texts('lobby')).slice(2)).toEqual(['no chart']);
  expect(discord.world.messages.slice(2)).toMatchObject([{ content: 'no chart', attachments: [] }]);
  await api.remove(CHANNEL, id);
  await expect.poll(async () => (await near.web.texts('lobby')).slice(2)).toEqual([]);
  expect(discord.world.messages).toHaveLength(2);
});
