import { expect, test } from 'vitest';
import { eventually } from '../support/basics.js';
import { roomspan, startProcess } from '../support/command.js';
import { install } from '../support/relay.js';
import { planNetwork, silence, viewOf } from './network.js';

test('a ring of three processes delivers each message once per room and in order, with one killed in the middle', async () => {
  const sites = await Promise.all((await planNetwork([[1], [2], [0]])).map(install));
  const running = sites.map(({ file }) => roomspan(['start', '--config', file]));
  await Promise.all(running.map((process) => process.listening()));
  await Promise.all(sites.map((site) => site.ready()));
  const views = sites.map((site, n) => viewOf(site, n));
  const sent: string[][] = [[], [], []];
  const burst = async (n: number, count: number) => {
    for (let index = 0; index < count; index++) {
      const content = `${n}.${sent[n].length}`;
      const { status } = await views[n].api.request(
        'message.create',
        { channel_id: 'lobby', content },
        { prefer: 'respond-async' },
      );
      expect(status).toBe(202);
      sent[n].push(content);
    }
  };

  const early = [await views[0].guest.say('to edit'), await views[2].guest.say('to delete')];
  await silence(sites);
  const others = Promise.all([burst(0, 25), burst(2, 25)]);
  await burst(1, 15);
  // It dies with work in hand, while the others are still sending.
  await eventually(() => sites[1].waiting() > 0 || burst(1, 1).then(() => false));
  await running[1].kill('SIGKILL');
  await others;
  await views[0].guest.edit(early[0], 'edited');
  await views[2].guest.remove(early[1]);
  await Promise.all([burst(0, 5), burst(2, 5)]);
  await startProcess(sites[1]);
  await Promise.all([0, 1, 2].map((n) => burst(n, 5)));
  await silence(sites);

  for (const { api } of views) {
    const [first, ...texts] = await api.texts('lobby');
    expect([first, texts.length]).toEqual(['edited', sent.flat().length]);
    expect([0, 1, 2].map((n) => texts.filter((text: string) => text.startsWith(`${n}.`)))).toEqual(sent);
  }
}, 120_000);
