import { expect } from 'vitest';
import { CHANNEL, startDiscord, user } from '../stand-ins/discord/index.js';
import { APPLICATION } from '../stand-ins/discord/world.js';
import { PIXEL } from '../support/basics.js';
import type { install } from '../support/relay.js';

/** Discord as format 6 left it: it has posted the send in doubt, and someone has replied to that. */
export async function discordOfFormat6({ hook, copy, reply }: Record<'hook' | 'copy' | 'reply', string>) {
  const discord = await startDiscord();
  const { world } = discord;
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  world.post({ id: copy, content: 'in doubt', webhook_id: hook, author: user(hook, 'web') });
  world.post({ id: reply, content: 'parked', replyTo: copy });
  return discord;
}

/** The send is found and not repeated, the parked reply gets its parent, and the file arrives. */
export async function expectFormat6Settled(
  site: Awaited<ReturnType<typeof install>>,
  { world }: Awaited<ReturnType<typeof startDiscord>>,
) {
  // What waited in the frozen database is late by now, and starts with its time.
  const untimed = (texts: string[]) => texts.map((text) => text.replace(/^\\?\[[^\]]+\] /, ''));
  await expect
    .poll(() => site.web.texts('lobby').then(untimed))
    .toEqual(['in doubt', expect.stringMatching(/^held<img/), 'parked']);
  await site.drained();
  expect(untimed(world.contents())).toEqual(['in doubt', 'parked', 'held']);
  expect([...world.files.values()].map(({ bytes }) => bytes)).toEqual([PIXEL]);
  const [parent, , reply] = await site.web.list('lobby');
  expect(reply.content).toContain(`<quote id="${parent.id}"`);
  expect([site.query('SELECT id FROM parked_events'), site.deadLetters()]).toEqual([[], []]);
}
