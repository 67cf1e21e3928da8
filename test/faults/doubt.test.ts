import express from 'express';
import { describe, expect, test } from 'vitest';
import { openPlaza, STAND_INS } from '../cases/plaza.js';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { Faults } from '../stand-ins/faults.js';
import { SEND_EVENT } from '../stand-ins/matrix/index.js';
import { calling } from '../stand-ins/telegram/index.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { bridgeDiscord, discordSetup } from '../support/discord.js';
import { MODERATING_BOT, matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { localAccount, startRelay } from '../support/relay.js';
import { bridgeTelegram } from '../support/telegram.js';
import { visitor } from '../support/visitor.js';
import { ALWAYS, breakStore, failTwice } from './trouble.js';

const READ_HISTORY = /^GET \S+\/messages\?/;

async function bridgeMatrix() {
  const { url, relayPort, faults } = await standInHomeserver();
  const room = await (await matrixUser(url)).createRoom(MODERATING_BOT);
  const relay = await startRelay({
    server: { port: relayPort },
    accounts: { matrix: matrixAccount(url), web: localAccount('lobby') },
    bridges: { main: [`matrix/${room.id}`, 'web/lobby'] },
  });
  return { relay, faults, shown: room.texts };
}

describe.each([
  ['while Roomspan runs', false],
  ['across a restart', true],
])('a reply that Discord posted without answering, %s,', (_, restarts) => {
  /** The reply stays in doubt until `settle`, since history cannot be read. */
  async function replyInDoubt() {
    const discord = await startDiscord();
    const { world, faults, relay } = await bridgeDiscord({ discord, unpaced: true });
    const ann = visitor(relay.url, 'lobby', { name: 'Ann' });
    const parent = await ann.say('lunch at 12?');
    await relay.drained();
    const showHistory = faults.add({ on: READ_HISTORY, times: ALWAYS, answer: { status: 503 } });
    faults.add({ on: EXECUTE_WEBHOOK, afterActing: true, reset: true });
    const reply = await ann.say('fine by me', parent);
    await eventually(() => world.messages.length === 2);
    const settle = async () => {
      if (restarts) await relay.stop();
      showHistory();
      if (restarts) await relay.start();
      await relay.drained();
      expect(relay.deadLetters()).toEqual([]);
      return world.contents().map((content) => content.split('\n').at(-1));
    };
    return { ann, parent, reply, relay, world, settle, setup: discordSetup(discord, { rate_limit: 'off' }) };
  }

  test('leaves no copy when it is deleted', async () => {
    const { ann, reply, settle } = await replyInDoubt();
    await ann.remove(reply);
    expect(await settle()).toEqual(['lunch at 12?']);
  });

  test('has one copy when its parent is edited', async () => {
    const { ann, parent, settle } = await replyInDoubt();
    await ann.edit(parent, 'lunch at 13?');
    expect(await settle()).toEqual(['lunch at 13?', 'fine by me']);
  });

  test('has one copy, with the new text, when it is edited', async () => {
    const { ann, reply, settle } = await replyInDoubt();
    await ann.edit(reply, 'too early for me');
    expect(await settle()).toEqual(['lunch at 12?', 'too early for me']);
  });

  test('has one copy, which a deletion still finds, when its rules are reloaded', async () => {
    const { ann, reply, relay, world, setup, settle } = await replyInDoubt();
    const main = { rooms: [`discord/${CHANNEL}`, 'web/lobby'], replace: [{ pattern: 'fine', with: 'good' }] };
    await relay.reload({ ...setup, bridges: { main } });
    expect(await settle()).toEqual(['lunch at 12?', expect.stringMatching(/^(fine|good) by me$/)]);
    await ann.remove(reply).then(relay.drained);
    expect(world.contents()).toEqual(['lunch at 12?']);
  });
});

describe('what is taken back during 502s', () => {
  const platforms = {
    async Discord() {
      const { relay, faults, world } = await bridgeDiscord({ unpaced: true });
      return { relay, faults, shown: () => world.contents() };
    },
    Matrix: bridgeMatrix,
    async Telegram() {
      const { relay, faults, copies } = await bridgeTelegram();
      return { relay, faults, shown: () => copies().map(({ text }) => text.replace(/^Ann: /, '')) };
    },
  };

  test.each(['Discord', 'Matrix', 'Telegram'] as const)('a deleted message is not sent to %s again', async (name) => {
    const { relay, faults, shown } = await platforms[name]();
    const ann = visitor(relay.url, 'lobby', { name: 'Ann' });
    const outage = failTwice(faults, /hunter2/, 502);
    const id = await ann.say('my password is hunter2');
    await outage.reached();
    await ann.remove(id);
    await ann.say('wrong window');
    outage.end();
    await relay.drained();
    expect(faults.seen(/hunter2/)).toHaveLength(2);
    expect([await shown(), relay.deadLetters()]).toEqual([['wrong window'], []]);
  });

  test('a deleted message that Matrix took in spite of its 502 is redacted', async () => {
    const { relay, faults, shown } = await bridgeMatrix();
    const ann = visitor(relay.url, 'lobby', { name: 'Ann' });
    const until = eventually(() => relay.query('SELECT id FROM messages WHERE deleted = 1').length > 0);
    faults.add({ on: SEND_EVENT, afterActing: true, answer: { status: 502 }, until });
    const id = await ann.say('my password is hunter2');
    await expect.poll(shown).toEqual(['my password is hunter2']);
    await ann.remove(id).then(relay.drained);
    expect([await shown(), relay.deadLetters()]).toEqual([[], []]);
  });

  test('text that was edited away is not sent to Discord again', async () => {
    const { relay, faults, world } = await bridgeDiscord({ unpaced: true });
    const ann = visitor(relay.url, 'lobby', { name: 'Ann' });
    const outage = failTwice(faults, /hunter2/, 502);
    const id = await ann.say('my password is hunter2');
    await outage.reached();
    await ann.edit(id, 'ask me for my password');
    outage.end();
    await relay.drained();
    expect(faults.seen(/hunter2/)).toHaveLength(2);
    expect(world.contents()).toEqual(['ask me for my password']);
  });
});

describe('a send that was answered, and whose record fails,', () => {
  async function answerWhileStoreFails(relay: Awaited<ReturnType<typeof startRelay>>, answer: () => void) {
    const mend = await breakStore(relay.database);
    answer();
    await eventually(() => relay.log().includes('the database failed'));
    mend();
  }

  test('is not repeated on Telegram, and can still be edited', async () => {
    const { relay, faults, copies } = await bridgeTelegram();
    const ann = visitor(relay.url, 'lobby', { name: 'Ann' });
    const answer = faults.hold(calling('sendMessage'), true);
    const id = await ann.say('once');
    await eventually(() => copies().length === 1);
    await answerWhileStoreFails(relay, answer);
    await relay.drained();
    await ann.edit(id, 'only once').then(relay.drained);
    expect(copies().map(({ text }) => text)).toEqual(['Ann: only once']);
  });

  test('is not repeated to an event webhook', async () => {
    const faults = new Faults();
    const { url } = await serve(express().use(express.json(), faults.middleware, (_, response) => response.json({})));
    const relay = await startRelay({ server: { webhooks: [{ url }] }, accounts: { web: localAccount('lobby') } });
    const created = () => faults.seen(/message-created/).map(({ body }) => body.message.content);
    const answer = faults.hold(/message-created/, true);
    await relay.web.post('lobby', 'once');
    await eventually(() => created().length === 1);
    await answerWhileStoreFails(relay, answer);
    await relay.drained();
    await relay.web.post('lobby', 'next');
    await eventually(() => created().includes('next'));
    expect(created()).toEqual(['once', 'next']);
  });
});

test('a thread on Matrix stays on its first root when the file of the root is edited away', async () => {
  const { discord, find, settle } = await openPlaza(STAND_INS);
  const root = discord.post({ content: 'draft', attachments: [discord.attach('a.png', 'image/png', PIXEL)] });
  const channel_id = discord.openThread('review', { id: root.id }).id;
  discord.post({ channel_id, content: 'before' });
  await settle();
  const { event_id } = await find.matrix('draft');
  root.attachments = [];
  discord.edit(root.id, 'second draft');
  discord.post({ channel_id, content: 'after' });
  await settle();
  const answers = [await find.matrix('before'), await find.matrix('after')];
  const relation = { rel_type: 'm.thread', event_id };
  expect(answers.map(({ content }) => content['m.relates_to'])).toMatchObject([relation, relation]);
});

describe('a deleted message leaves neither its text nor the name of its file', () => {
  const traces = (relay: Awaited<ReturnType<typeof startRelay>>) =>
    ['parts', 'deliveries'].filter((table) => /payslip/.test(JSON.stringify(relay.query(`SELECT * FROM ${table}`))));

  test('with its copies', async () => {
    const { discord, relay, find, settle } = await openPlaza(STAND_INS);
    const { id } = discord.post({ content: 'oops', attachments: [discord.attach('payslip.png', 'image/png', PIXEL)] });
    await find.irc('payslip.png');
    await settle();
    discord.remove(id);
    await settle();
    expect(traces(relay)).toEqual([]);
  });

  test.each([
    ['a dead letter', { answer: { status: 400, body: { code: 200000, message: 'Blocked by AutoMod' } } }],
    ['a send in doubt', { answer: { status: 502 } }],
  ])('with %s', async (_, fault) => {
    const { relay, faults, web } = await bridgeDiscord({ unpaced: true });
    const recover = faults.add({ on: EXECUTE_WEBHOOK, times: ALWAYS, ...fault });
    const id = await web.post('lobby', `<author name="Ann"/>my payslip<img src="${await web.upload(PIXEL)}"/>`);
    await eventually(() => relay.deadLetters().length > 0 || relay.log().includes('answered 502'));
    await web.remove('lobby', id);
    recover();
    await relay.drained();
    expect(traces(relay)).toEqual([]);
  });
});
