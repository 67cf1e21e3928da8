import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { AUTHOR } from '../contract/bridged.js';
import { discordSide, ircSide, matrixSide, stoatSide } from '../contract/sides.js';
import { xmppSide } from '../contract/xmpp-side.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { POST_MESSAGE, startSlack } from '../stand-ins/slack/index.js';
import { CHANNEL } from '../stand-ins/slack/world.js';
import { startTelegram } from '../stand-ins/telegram/index.js';
import { GROUP } from '../stand-ins/telegram/world.js';
import { startXmpp } from '../stand-ins/xmpp/index.js';
import { TOKEN } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { standInHomeserver } from '../support/matrix.js';
import { install, localAccount } from '../support/relay.js';

const isSecret = (key: string) => /token|password/.test(key);

test('even at debug level, the process writes neither secrets nor message text', async () => {
  const [discord, matrix] = [await discordSide(), await matrixSide(await standInHomeserver())];
  const [slack, telegram] = [await startSlack(), await startTelegram()];
  const irc = await ircSide(await startIrc());
  const sides = [
    discord,
    matrix,
    await stoatSide(),
    await xmppSide(await startXmpp()),
    { ...irc, account: { ...irc.account, on_connect: ['PRIVMSG NickServ :IDENTIFY wrong-secret'] } },
    { accountName: 'slack', account: slack.account, room: CHANNEL, say: (text: string) => slack.world.say(text) },
    {
      accountName: 'telegram',
      account: telegram.account,
      room: GROUP,
      say: (text: string) => telegram.world.post({ text }),
    },
  ];
  const accounts = Object.fromEntries(sides.map(({ accountName, account }) => [accountName, account]));
  const setup = {
    server: { port: matrix.relayPort },
    log: { level: 'debug' },
    accounts: { ...accounts, web: localAccount(...Object.keys(accounts)) },
    bridges: Object.fromEntries(sides.map(({ accountName: name, room }) => [name, [`${name}/${room}`, `web/${name}`]])),
  };
  const relay = await install(setup);
  const { output, kill } = await startProcess(relay);

  discord.loseNextAnswer();
  slack.faults.add({ on: POST_MESSAGE, answer: { status: 200, body: { ok: false, error: 'restricted_action' } } });
  for (const { accountName, say } of sides) {
    await say('confidential words');
    await eventually(async () => (await relay.web.texts(accountName)).length > 0);
    await relay.web.post(accountName, `${AUTHOR}confidential answer`);
  }
  await relay.drained();

  const refused = ['discord', 'matrix', 'stoat', 'xmpp', 'slack', 'telegram'];
  const mistaken = ([key, value]: [string, unknown]) => [key, isSecret(key) ? `${value}wrong-secret` : value];
  const changed = refused.map((name) => [name, Object.fromEntries(Object.entries(accounts[name]).map(mistaken))]);
  relay.write({ ...setup, accounts: { ...setup.accounts, ...Object.fromEntries(changed) } });
  for (const name of refused) await eventually(() => output.stderr.includes(`"${name}","msg":"not connected`));
  writeFileSync(relay.file, `server: { token:wrong-secret }\n#${' '.repeat(10_000)}`);
  await eventually(() => output.stderr.includes('stays in force'));

  const { stdout, stderr } = await kill('SIGTERM');
  const entries = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const debugged = entries.filter(({ level }) => level === 'debug').map(({ account }) => account);
  expect(debugged).toEqual(expect.arrayContaining(Object.keys(accounts)));
  expect(stderr).toMatch(/will try again.*dead letter|dead letter.*will try again/s);
  const secrets = Object.values(accounts).flatMap((account) =>
    Object.entries(account).flatMap(([key, value]) => (isSecret(key) ? value : [])),
  );
  expect(secrets.length).toBeGreaterThan(7);
  const written = stdout + stderr;
  expect([...secrets, TOKEN, 'wrong-secret', 'confidential'].filter((text) => written.includes(text))).toEqual([]);
});
