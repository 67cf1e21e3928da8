import { expect, test } from 'vitest';
import { AUTHOR, type Bench, poll } from './bridged.js';
import { textsOn } from './side.js';

/** Outages. A side that can break nothing, as a real server's cannot, leaves out `drop` and `loseNextAnswer`. */
export function recovery({ capabilities, has, bridged, needing }: Bench) {
  test('survives a dropped connection', async ({ skip }) => {
    const { side, relay, web, quiet } = await bridged();
    if (!side.drop) return skip();
    await quiet();
    await side.drop();
    if (capabilities.history) await side.say('meanwhile');
    if (capabilities.history) await poll(() => web.texts('probe')).toEqual(['end', 'meanwhile']);
    if (has('message.create')) {
      await web.post('probe', `${AUTHOR}after`);
      await poll(async () => (await textsOn(side)).filter((text) => text === 'after')).toEqual(['after']);
    }
    await relay.ready();
    if (has('receive')) await side.say('back');
    await poll(async () => (await web.texts('probe')).at(-1)).toBe(has('receive') ? 'back' : 'after');
    expect(relay.deadLetters()).toEqual([]);
  });

  test.runIf(capabilities.history)('passes on what was written while it was stopped, once and in order', async () => {
    const { side, relay, web, quiet } = await bridged();
    await quiet();
    await relay.stop();
    const missed = ['one', 'same', 'same', 'four'];
    for (const text of missed) await side.say(text);
    await relay.start();
    await side.say('live');
    await poll(() => web.texts('probe')).toEqual(['end', ...missed, 'live']);
    await relay.restart();
    await side.say('last');
    await poll(() => web.texts('probe')).toEqual(['end', ...missed, 'live', 'last']);
  });

  needing('message.create')('posts a message once when its answer is lost, also after its twin', async ({ skip }) => {
    const { side, relay, web, quiet } = await bridged();
    if (!side.loseNextAnswer) return skip();
    await web.post('probe', `${AUTHOR}same`).then(relay.drained);
    side.loseNextAnswer();
    await web.post('probe', `${AUTHOR}same`);
    await web.post('probe', `${AUTHOR}next`).then(relay.drained);
    await relay.ready();
    const end = await quiet();
    expect(await textsOn(side)).toEqual(['same', 'same', 'next', ...end]);
    expect(await web.texts('probe')).toEqual(['same', 'same', 'next', ...end]);
  });
}
