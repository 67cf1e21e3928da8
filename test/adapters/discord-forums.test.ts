import { expect, test } from 'vitest';
import { EXECUTE_WEBHOOK, FORUM, startDiscord } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { startRelay } from '../support/relay.js';

async function bridgeForum() {
  const [discord, homeserver] = [await startDiscord(), await standInHomeserver()];
  discord.world.addForum();
  discord.limits.isOn = false;
  const room = await (await matrixUser(homeserver.url)).createRoom();
  const relay = await startRelay({
    server: { port: homeserver.relayPort },
    accounts: { discord: { ...discord.account, rate_limit: 'off' }, matrix: matrixAccount(homeserver.url) },
    bridges: { main: [`discord/${FORUM}`, `matrix/${room.alias}`] },
  });
  const answer = (root: string, body: string) =>
    room.send({ msgtype: 'm.text', body, 'm.relates_to': { rel_type: 'm.thread', event_id: root } });
  const posts = () => discord.world.threads.map(({ id, name }) => [name, ...discord.world.contents(id)]);
  return { ...discord, room, relay, answer, posts };
}

test('a forum post is a thread under its title, and answers return to it', async () => {
  const { world, room, answer, posts } = await bridgeForum();
  const { id } = world.openThread('Dark mode', { parent_id: FORUM });
  world.post({ id, channel_id: id, content: 'please' });
  await expect.poll(room.texts).toEqual(['Thread: Dark mode', 'please']);
  await answer((await room.shown())[0].event_id, 'soon');
  await expect.poll(posts).toEqual([['Dark mode', 'please', 'soon']]);
});

test.each([
  ['a webhook', true, ''],
  ['the bot', false, '**Matrix User**: '],
])(
  'a message from elsewhere opens a post through %s, which holds its parts, edits and answers',
  async (_, hasWebhook, prefix) => {
    const { world, faults, room, relay, answer, posts } = await bridgeForum();
    if (!hasWebhook) world.permissions.delete('MANAGE_WEBHOOKS');
    faults.add({ on: hasWebhook ? EXECUTE_WEBHOOK : /^POST \S+\/threads/, reset: true, afterActing: true });
    const root = await room.say(`Idea\n${'word '.repeat(450)}`);
    await eventually(() => posts()[0]?.length === 3);
    await room.edit(root, 'Better idea');
    await answer(root, 'details');
    await expect
      .poll(posts)
      .toEqual([[expect.stringContaining('Idea word'), `${prefix}Better idea`, `${prefix}details`]]);
    world.post({ channel_id: world.threads[0].id, content: 'nice' });
    await expect
      .poll(async () => (await room.shown()).at(-1)?.content)
      .toMatchObject({ body: 'nice', 'm.relates_to': { event_id: root } });
    expect(relay.deadLetters()).toEqual([]);
  },
);
