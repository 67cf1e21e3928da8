import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BOT_TOKEN, startDiscord } from '../stand-ins/discord/index.js';
import { isReady } from '../support/api.js';
import { scratchFolder } from '../support/basics.js';
import { doctor, roomsOf } from '../support/checkup.js';
import { roomspan } from '../support/command.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { commandsIn } from '../support/manual.js';
import { matrixUser } from '../support/matrix.js';
import { DOMAIN, matrixAccount } from '../support/matrix-account.js';
import { freePort } from '../support/ports.js';
import { install } from '../support/relay.js';
import { CONFERENCE, ROOM, xmppAccount, xmppUser } from '../support/xmpp.js';
import { synapseForThisFile } from './homeserver.js';
import { startNgircd } from './ngircd.js';
import { startProsody } from './prosody.js';
import { startSynapse } from './synapse.js';
import { CTRL_C, DOWN, ENTER, inTerminal } from './terminal.js';

const homeserver = synapseForThisFile();
const [INIT, START, ...LATER_COMMANDS] = commandsIn('README.md');
const MENU = ['discord', 'irc', 'matrix', 'matrix-appservice', 'slack', 'stoat', 'telegram', 'web', 'xmpp'];

/** Starts `init` in an empty folder, and answers as far as Discord's token. */
async function begin(...platforms: string[]) {
  const [cwd, discord] = [scratchFolder(), await startDiscord()];
  const terminal = inTerminal(INIT, cwd);
  const { answer } = terminal;
  await answer('Which platforms', MENU.map((name) => (platforms.includes(name) ? ' ' : '')).join(DOWN) + ENTER);
  await answer('Port for Roomspan', (await freePort()) + ENTER);
  await answer('Public address', ENTER);
  await answer('API address', discord.account.api_url + ENTER);
  await answer('CDN address', discord.account.cdn_url + ENTER);
  const start = async () => {
    const url = await roomspan(START, { cwd }).listening();
    await expect.poll(() => isReady(url)).toBe(true);
  };
  return { ...terminal, cwd, file: join(cwd, 'roomspan.yaml'), world: discord.world, start };
}

test('the README and init lead past mistakes to a bridge of Discord, an application service and a web room', async () => {
  const synapse = await startSynapse();
  onTestFinished(synapse.stop);
  const room = await (await matrixUser(synapse.url)).createRoom();
  const site = await begin('discord', 'matrix-appservice', 'web');
  const { answer, shows, world, cwd } = site;

  await answer('Bot token', `wrong-secret${ENTER}`);
  await shows('Discord rejects the bot token');
  await answer('Enter the settings again', ENTER);
  await answer('API address', ENTER);
  await answer('CDN address', ENTER);
  world.allowsMessageContent = false;
  await answer('Bot token', BOT_TOKEN + ENTER);
  await shows('the Message Content intent is off');
  world.allowsMessageContent = true;
  await answer('check again', DOWN + ENTER);
  await shows('https://discord.com/oauth2/authorize?client_id=');
  await answer('Guild/#general', ENTER);
  await answer('Homeserver address', synapse.url + ENTER);
  await answer('Domain, as', `@${ENTER}`);
  await answer('must be the part of user ids', `\x7f${DOMAIN}${ENTER}`);
  await answer('Room, such as', room.alias + ENTER);
  await answer('Where the homeserver reaches', ENTER);
  await answer('Name of the web room', ENTER);
  expect(await site.ended).toBe(0);
  expect(site.screen()).not.toContain('-secret');

  expect((await doctor(site)).failed).toContain('is the registration file installed');
  await synapse.restartWith(join(cwd, 'matrix-registration.yaml'));
  expect((await doctor(site)).ok).toContain('the bot may join the room');
  await site.start();
  world.post({ content: 'from Discord' });
  await expect.poll(room.texts).toEqual(['from Discord']);
  await room.say('from Matrix');
  await expect.poll(() => world.contents()).toEqual(['from Discord', 'from Matrix']);
  for (const args of LATER_COMMANDS) expect(await roomspan(args, { cwd }).ended).toMatchObject({ code: 0, stderr: '' });
  await expect.poll(room.texts).toEqual(['from Discord', 'from Matrix', 'Hello']);
  expect((await doctor(site)).ok).toContain('the homeserver reaches Roomspan');
});

test('an ordinary Matrix user picks from its invitations, and no session is left behind', async () => {
  const { url } = await homeserver();
  const [person, bot] = [await matrixUser(url), await matrixUser(url, 'Bridge')];
  const room = await person.createRoom({ name: 'Tea room', invite: [bot.id] });
  const devices = async () => (await bot.call('GET', 'client/v3/devices')).devices.length;
  const site = await begin('discord', 'matrix');
  const { answer, world } = site;
  await answer('Bot token', BOT_TOKEN + ENTER);
  await answer('Guild/#general', ENTER);
  await answer('Homeserver address', url + ENTER);
  await answer('User id', bot.id + ENTER);
  await answer('Password', bot.password + ENTER);
  await answer('Tea room', ENTER);
  expect([await site.ended, await devices()]).toEqual([0, 1]);

  await site.start();
  expect(await doctor(site)).toMatchObject({ code: 0, ok: expect.stringContaining('the bot is in the room') });
  expect(await roomsOf(site, 'matrix')).toEqual([{ room: `matrix/${room.id}`, name: `Tea room ${room.alias}` }]);
  expect(await devices()).toBe(2);
  await room.say('from Matrix');
  await expect.poll(() => world.contents()).toEqual(['from Matrix']);
});

test('Ctrl-C, and Enter at the question whether to replace the config, write nothing', async () => {
  const { answer, ended, cwd, file } = await begin('discord', 'web');
  await answer('Bot token', CTRL_C);
  expect([await ended, readdirSync(cwd)]).toEqual([1, []]);
  writeFileSync(file, 'mine');
  const again = inTerminal(INIT, cwd);
  await again.answer('Replace it?', ENTER);
  expect([await again.ended, readFileSync(file, 'utf8')]).toEqual([1, 'mine']);
});

test('doctor and rooms read Synapse, ngIRCd and Prosody without entering a room', async () => {
  const [{ url }, { port }, prosody] = [await homeserver(), await startNgircd(), await startProsody()];
  const person = await matrixUser(url);
  const closed = await person.createRoom({ invite: [] });
  const encrypted = await person.createRoom({ preset: 'public_chat', invite: [] });
  await encrypted.setState('m.room.encryption', { algorithm: 'm.megolm.v1.aes-sha2' });
  const owner = await ircUser(port, 'taken');
  await owner.join('#locked');
  await owner.act('MODE #locked +k sesame');
  await xmppUser(prosody, 'alice');
  const site = await install({
    accounts: { matrix: matrixAccount(url), irc: ircAccount(port, 'taken'), xmpp: xmppAccount(prosody) },
    bridges: {
      all: [
        `matrix/${closed.alias}`,
        `matrix/${encrypted.alias}`,
        `matrix/#none:${DOMAIN}`,
        'irc/#locked',
        'irc/#empty',
        `xmpp/${ROOM}`,
        `xmpp/none@${CONFERENCE}`,
      ],
    },
  });
  const { failed, warning, ok } = await doctor(site);
  expect(failed.split('\n')).toEqual(
    [`invite @roomspan:${DOMAIN}`, 'is encrypted', "check the room's address", 'channel_keys', 'does not exist'].map(
      (text) => expect.stringContaining(text),
    ),
  );
  expect(warning).toMatch(/taken is in use.*#empty: nobody is in/s);
  expect(ok).toContain(`xmpp/${ROOM}: the room exists`);
  expect(await roomsOf(site, 'irc')).toContainEqual({ room: 'irc/#locked' });
  expect(await roomsOf(site, 'xmpp')).toEqual([{ room: `xmpp/${ROOM}` }]);
  expect(owner.lines.filter((line) => / JOIN /.test(line))).toHaveLength(1);
});
