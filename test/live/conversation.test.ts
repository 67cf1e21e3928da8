import { expect, test } from 'vitest';
import { discordSide, matrixSide, type Side, shownOn } from '../contract/sides.js';
import { PIXEL } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { install, localAccount } from '../support/relay.js';
import { openChat } from './browser.js';
import { synapseForThisFile } from './homeserver.js';

const synapse = synapseForThisFile();

async function linesOn(side: Side): Promise<string[]> {
  const all = await side.seen();
  return all.map(({ name, text, replyTo }) => {
    const parent = all.find(({ id }) => id === replyTo);
    return `${name}: ${text}${parent ? ` (re: ${parent.name} ${parent.text})` : ''}`;
  });
}

test('Synapse, Discord and the page in Chromium share one conversation, across a restart', async () => {
  const [discord, matrix] = [await discordSide(), await matrixSide(await synapse())];
  const site = await install({
    server: { port: matrix.relayPort },
    accounts: { discord: discord.account, matrix: matrix.account, web: localAccount('lobby') },
    bridges: { general: [`discord/${discord.room}`, `matrix/${matrix.room}`, 'web/lobby'] },
  });
  const first = await startProcess(site);
  const chat = await openChat(site.url, 'Web Visitor');
  const everywhere = async (...lines: string[]) => {
    for (const read of [chat.lines, () => linesOn(discord), () => linesOn(matrix)])
      await expect.poll(read).toEqual(lines);
  };

  const fromDiscord = await discord.say('lunch at noon?');
  const fromMatrix = await matrix.say('yes plase', (await shownOn(matrix, 'lunch at noon?')).id);
  await chat.reply('yes plase', 'me to');
  const fromProgram = await site.web.post('lobby', '<author name="Calendar"/>room booked');
  await everywhere(
    'Discord User: lunch at noon?',
    'Matrix User: yes plase (re: Discord User lunch at noon?)',
    'Web Visitor: me to (re: Matrix User yes plase)',
    'Calendar: room booked',
  );
  expect(await (await shownOn(discord, 'yes plase')).avatar()).toEqual(PIXEL);
  expect(await (await shownOn(matrix, 'lunch at noon?')).avatar()).toEqual(PIXEL);
  const loadedAvatars = () =>
    chat.page.locator('.avatar img').evaluateAll((images: any[]) => images.map((image) => image.naturalWidth));
  await expect.poll(loadedAvatars).toEqual([1, 1]);

  expect((await first.kill('SIGTERM')).code).toBe(0);
  await chat.page.getByText('Reconnecting').waitFor();
  const whileDown = await matrix.say('anyone there?');
  const second = await startProcess(site);
  await shownOn(discord, 'anyone there?');

  await discord.edit(fromDiscord, 'lunch at one?');
  await matrix.edit(fromMatrix, 'yes please');
  await chat.edit('me to', 'me too');
  await site.web.edit('lobby', fromProgram, 'room booked for one');
  await discord.say('see you', (await shownOn(discord, 'me too')).id);
  await everywhere(
    'Discord User: lunch at one?',
    'Matrix User: yes please (re: Discord User lunch at one?)',
    'Web Visitor: me too (re: Matrix User yes please)',
    'Calendar: room booked for one',
    'Matrix User: anyone there?',
    'Discord User: see you (re: Web Visitor me too)',
  );

  await discord.remove((await shownOn(discord, 'see you')).id);
  await chat.remove('me too');
  await matrix.remove(whileDown);
  await matrix.remove(fromMatrix);
  await site.web.remove('lobby', fromProgram);
  await everywhere('Discord User: lunch at one?');

  await site.drained();
  expect(site.deadLetters()).toEqual([]);
  expect(discord.discord.world.webhooks).toHaveLength(1);
  expect(chat.faults).toEqual([]);
  const { code, stdout, stderr } = await second.kill('SIGTERM');
  expect(code).toBe(0);
  expect(first.output.stderr + stdout + stderr).not.toMatch(/secret|"error"|lunch/);
});
