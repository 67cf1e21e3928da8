import { expect, test } from 'vitest';
import { PIXEL } from '../support/basics.js';
import { visitor } from '../support/visitor.js';
import { AUTHOR, type Bench, poll } from './bridged.js';
import { bytesAt, textsOn } from './side.js';

/** Each ability by itself, for platforms that have only some of them. */
export function basics({ capabilities, has, bridged, needing }: Bench) {
  const isWhole = has('receive', 'message.update', 'message.delete');
  const unlessWhole = (...needs: string[]) => test.runIf(has(...needs) && !isWhole);

  needing('receive')("brings in a person's messages in order, under their name, also with the same text", async () => {
    const { side, web, probed, quiet } = await bridged();
    const texts = ['één 日本語 👩‍👩‍👧', 'same', 'same', '4'];
    for (const text of texts) await side.say(text);
    expect((await probed('4')).content).toMatch(new RegExp(`^<author id="[^"]+" name="${side.person.name}"`));
    const end = await quiet();
    expect(await web.texts('probe')).toEqual([...texts, ...end]);
  });

  needing('message.create')("posts copies in order, under the author's name, with no echo", async () => {
    const { side, web, quiet } = await bridged();
    const texts = ['1', 'same', 'same', '/kick 4'];
    for (const text of texts) await web.post('probe', AUTHOR + text);
    await poll(side.seen).toMatchObject(texts.map((text) => ({ name: 'Remote Person', text })));
    const end = await quiet();
    expect(await web.texts('probe')).toEqual([...texts, ...end]);
  });

  unlessWhole('message.update')('edits a copy in place', async () => {
    const { web, shown } = await bridged();
    const id = await web.post('probe', `${AUTHOR}first`);
    const copy = await shown('first');
    await web.edit('probe', id, 'second');
    expect(await shown('second')).toMatchObject({ id: copy.id, name: 'Remote Person' });
  });

  test.runIf(has('message.create') && !has('message.update'))('repeats an edit that it cannot make', async () => {
    const { side, web, shown } = await bridged();
    const id = await web.post('probe', `${AUTHOR}first`);
    await shown('first');
    await web.edit('probe', id, 'second');
    await poll(() => textsOn(side)).toEqual([...(has('message.delete') ? [] : ['first']), '(edited) second']);
  });

  unlessWhole('message.delete')('deletes the right one of two copies with the same text', async () => {
    const { side, web, relay } = await bridged();
    const [first] = [await web.post('probe', `${AUTHOR}same`), await web.post('probe', `${AUTHOR}same`)];
    await relay.drained();
    await poll(() => textsOn(side)).toEqual(['same', 'same']);
    const [, kept] = await side.seen();
    await web.remove('probe', first);
    await poll(side.seen).toMatchObject([{ id: kept?.id }]);
  });

  unlessWhole('receive', 'message.delete')("follows a person's deletion", async () => {
    const { side, web, probed } = await bridged();
    const id = await side.say('gone');
    await probed('gone');
    await side.remove(id);
    await poll(() => web.list('probe')).toEqual([]);
  });

  test.runIf(has('message.create') && capabilities.length && !isWhole)('carries a long message whole', async () => {
    const { side, web } = await bridged();
    const words = Array.from({ length: Math.ceil(Number(capabilities.length?.max) * 0.25) }, (_, n) => `é${1000 + n}`);
    await web.post('probe', AUTHOR + words.join(' '));
    await poll(async () => (await textsOn(side)).join(' ').split(/\s+/)).toEqual(words);
    expect((await side.seen()).length).toBeGreaterThan(1);
  });

  test.runIf(has('receive', 'reaction.create') && !has('reaction.list'))('carries reactions both ways', async () => {
    const { side, relay, web, probed, quiet } = await bridged();
    const id = await side.say('vote');
    const copy = await probed('vote');
    await side.react(id, '🎉');
    await poll(() => web.reactors('probe', copy.id, '🎉')).toEqual(['web']);
    const [one, two] = [visitor(relay.url, 'probe'), visitor(relay.url, 'probe')];
    for (const guest of [one, two]) await guest.react(copy.id, '👍');
    await one.react(copy.id, '👍', false);
    await quiet();
    expect(await side.reactions(id)).toEqual(['👍']);
    await two.react(copy.id, '👍', false);
    await side.react(id, '🎉', false);
    await poll(() => side.reactions(id)).toEqual([]);
    await poll(() => web.reactors('probe', copy.id, '🎉')).toEqual([]);
  });

  test.runIf(capabilities.files)('carries an image both ways, as its bytes', async () => {
    const { side, relay, web } = await bridged();
    await web.post('probe', `${AUTHOR}<img src="${await web.upload(PIXEL)}"/>`);
    await poll(() => side.files?.()).toEqual([PIXEL]);
    await side.sendFile?.('dot.png', 'image/png', PIXEL);
    await poll(async () => (await web.list('probe')).length).toBe(2);
    const [, { files }] = await visitor(relay.url, 'probe').messages();
    expect(await bytesAt(relay.url + files[0].path)).toEqual(PIXEL);
  });
}
