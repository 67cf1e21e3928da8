import SatoriAdapter from '@satorijs/adapter-satori';
import { Context, HTTP, h } from '@satorijs/core';
import { expect, onTestFinished, test } from 'vitest';
import { CHANNEL, DISCORD, GUILD, PERSON, ROLE } from '../stand-ins/discord/index.js';
import { TOKEN } from '../support/api.js';
import { eventually, PIXEL } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { bridgeDiscord } from '../support/discord.js';
import { install, localAccount } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

/** The client that Koishi uses, as it is published. */
async function connect(endpoint: string, sid: string) {
  const context: any = new Context();
  context.plugin(HTTP);
  const adapter = context.plugin(SatoriAdapter, { endpoint, token: TOKEN, retryInterval: 1500, retryLazy: 1500 });
  const sessions: any[] = [];
  context.on('internal/session', (session: any) => void sessions.push(session));
  await context.start();
  onTestFinished(async () => {
    adapter.dispose();
    await context.stop();
  });
  const bot: any = await eventually(() => context.bots[sid]);
  const received = (type = 'message-created') =>
    sessions.filter((session) => session.type === type && session.bot.sid === sid);
  return { context, bot, received };
}

test('it connects, receives, sends, uploads, downloads, and resumes after a crash', async () => {
  const site = await install({ accounts: { web: localAccount('lobby') } });
  const running = await startProcess(site);
  const { context, bot, received } = await connect(site.url, 'local:web');
  const guest = visitor(site.url, 'lobby');

  const [question] = await bot.sendMessage('lobby', [h('b', 'tea'), '\nor <coffee>?']);
  await guest.say('tea\nplease', question);
  const answer = await eventually(() => received()[1]);
  expect(answer).toMatchObject({ content: 'tea\nplease', channelId: 'lobby', guildId: 'web', isDirect: false });
  expect(answer.event.user.name).toBe('Web Visitor');
  expect(answer.quote).toMatchObject({ id: question, user: { id: 'web' } });

  const files = [PIXEL, Buffer.from('second')];
  const addresses = Object.values<string>(
    await bot.createUpload(...files.map((data) => ({ data, type: 'image/png' }))),
  );
  await bot.createMessage('lobby', [h.image(addresses[0]), h.image(addresses[1]), h.image(PIXEL, 'image/png')]);
  const { elements } = await eventually(() => received()[2]);
  const fetched = await Promise.all(
    elements.map(async ({ attrs }: any) => Buffer.from((await context.http.file(attrs.src)).data)),
  );
  expect(fetched).toEqual([...files, PIXEL]);

  await running.kill('SIGKILL');
  await startProcess(site);
  for (const text of ['missed', 'also missed']) await guest.say(text);
  await eventually(() => received().length >= 5);
  await guest.say('live');
  await expect
    .poll(() =>
      received()
        .slice(3)
        .map(({ content }) => content),
    )
    .toEqual(['missed', 'also missed', 'live']);
});

test('its methods work on Discord with the parameters that it sends', async () => {
  const { relay, world } = await bridgeDiscord({ unpaced: true });
  const { bot, received } = await connect(relay.url, `discord:${DISCORD.userId}`);
  const [id] = await bot.sendMessage(CHANNEL, 'one');
  await bot.editMessage(CHANNEL, id, 'two');
  await bot.createReaction(CHANNEL, id, '👍');
  expect((await bot.getReactionList(CHANNEL, id, '👍')).data).toMatchObject([{ id: DISCORD.userId, isBot: true }]);
  expect((await bot.getMessageList(CHANNEL)).data).toMatchObject([{ id, content: 'two' }]);
  expect(await bot.getChannel(CHANNEL, GUILD)).toMatchObject({ name: 'general' });
  expect(await bot.createGuildRole(GUILD, { name: 'new' })).toMatchObject({ name: 'new' });
  expect((await bot.getGuildMemberRoleList(GUILD, PERSON.id)).data).toEqual([{ id: ROLE, name: 'moderators' }]);
  await bot.muteGuildMember(GUILD, PERSON.id, 60_000, 'a reason');
  await bot.muteChannel(CHANNEL, GUILD, true);
  expect(world.channels[0].permission_overwrites).toMatchObject([{ deny: '2048' }]);
  await bot.muteChannel(CHANNEL, GUILD, false);
  expect(world.channels[0].permission_overwrites).toMatchObject([{ deny: '0' }]);
  expect((await bot.internal.request('GET', `/guilds/${GUILD}`)).name).toBe('Guild');
  const bridges = [];
  for await (const { name } of bot.internal.bridge.list()) bridges.push(name);
  expect(bridges).toEqual(['main', 'other']);
  await expect(bot.getFriendList()).rejects.toMatchObject({ response: { status: 404 } });
  await expect.poll(() => received('guild-role-created').map(({ roleId }) => roleId)).toEqual([world.roles[2].id]);
});
