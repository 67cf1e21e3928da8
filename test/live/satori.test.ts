import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, inject, onTestFailed, onTestFinished, test } from 'vitest';
import { download, sourceIn, TOKEN } from '../support/api.js';
import { eventually, PIXEL, scratchFolder } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { freePort } from '../support/ports.js';
import { install, localAccount } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

/** One of the programs in ./python, and the values that it has printed under each key. */
function runPython(name: string, port: string | number) {
  const script = fileURLToPath(new URL(`python/${name}.py`, import.meta.url));
  const child = spawn(inject('satoriPython'), [script, `${port}`, TOKEN], { cwd: scratchFolder() });
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', (line) => lines.push(line));
  onTestFinished(() => void child.kill('SIGKILL'));
  onTestFailed(() => void process.stderr.write(`${lines.join('\n')}\n`));
  const told = () => lines.filter((line) => line.startsWith('{"')).map((line) => JSON.parse(line));
  return {
    told,
    values: (key: string) => () => told().flatMap((fields) => (key in fields ? [fields[key]] : [])),
    faults: () => lines.filter((line) => /Traceback|Failed to parse|unknown (account|bot)/.test(line)),
  };
}

async function hosted() {
  const site = await install({ accounts: { web: localAccount('lobby') } });
  return { site, running: await startProcess(site), guest: visitor(site.url, 'lobby'), port: new URL(site.url).port };
}

test('satori-python connects, receives, sends, uploads, downloads, and resumes after a crash', async () => {
  const { site, running, guest, port } = await hosted();
  const bot = runPython('satori_bot', port);
  await expect.poll(bot.values('event')).toContain('login-added');

  const id = await guest.say('ping');
  await expect.poll(async () => (await guest.messages())[1]).toMatchObject({ content: ['pong <3'], reply: { id } });
  await guest.say('files');
  await expect.poll(bot.values('downloaded')).toEqual(['00ff00', '01ff00', '02ff00', '09']);
  await guest.say('look around');
  expect(await eventually(() => bot.told().find(({ last }) => last))).toEqual({
    last: 'look around',
    channels: ['lobby'],
    members: ['web', 'Web Visitor'],
    logins: ['local'],
  });
  await guest.edit(id, 'pnig');
  await guest.remove(id);
  await expect
    .poll(bot.values('event'))
    .toEqual(expect.arrayContaining(['guild-member-added', 'reaction-added', 'message-updated', 'message-deleted']));

  // It waits five seconds before it connects again.
  await running.kill('SIGKILL');
  await startProcess(site);
  for (const text of ['missed', 'also missed']) await guest.say(text);
  await expect.poll(bot.values('heard')).toEqual(['ping', 'files', 'look around', 'missed', 'also missed']);
  expect(bot.faults()).toEqual([]);
});

test('NoneBot reads every kind of message event, answers, knows a reply to itself, and downloads', async () => {
  const { site, guest, port } = await hosted();
  const bot = runPython('nonebot_bot', port);
  await expect.poll(bot.values('connected')).toEqual(['local']);

  const id = await guest.say('ping');
  const pong = await eventually(async () => (await guest.messages())[1]);
  await guest.say('thanks', pong.id);
  await expect.poll(bot.values('to_me')).toEqual([false, true]);
  await site.web.post('lobby', `<img src="${await site.web.upload(PIXEL)}"/>`);
  await expect.poll(bot.values('downloaded')).toEqual([PIXEL.toString('hex')]);
  await guest.react(pong.id, '👍');
  await guest.edit(id, 'pnig');
  await guest.remove(id);
  const classes = [
    'GuildMemberAddedEvent',
    'ReactionAddedEvent',
    'PublicMessageUpdatedEvent',
    'PublicMessageDeletedEvent',
  ];
  await expect.poll(bot.values('event')).toEqual(expect.arrayContaining(classes));
  expect([bot.values('connected')(), bot.faults()]).toEqual([['local'], []]);
});

test("a satori account bridges a room of satori-python's server, with files both ways", async () => {
  const port = await freePort();
  const server = runPython('satori_server', port);
  const line = {
    adapter: 'satori',
    endpoint: `http://127.0.0.1:${port}`,
    token: TOKEN,
    platform: 'line',
    user_id: 'bot',
  };
  const site = await install({
    accounts: { line, web: localAccount('lobby') },
    bridges: { main: ['line/group', 'web/lobby'] },
  });
  await startProcess(site);

  const id = await site.web.post(
    'lobby',
    `<author id="1" name="A"/>look<img src="${await site.web.upload(PIXEL, 'image/png', 'my cat.png')}"/>`,
  );
  await expect
    .poll(server.told)
    .toEqual([{ content: expect.stringContaining('<b>A</b>: look<img'), files: [PIXEL.toString('hex')] }]);
  const { content } = await eventually(async () => (await site.web.list('lobby'))[1]);
  expect(content).toContain(`<author id="7" name="Line User"/><quote id="${id}"/>seen`);
  expect(await download(site.url, sourceIn(content))).toEqual(PIXEL);
  expect(await site.web.list('lobby')).toHaveLength(2);
});
