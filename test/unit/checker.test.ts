import { describe, expect, test } from 'vitest';
import { checkDeadLetters, checkRooms, checkSent, type Sent, type Shown, type Written } from '../chaos/checker.js';
import { Refusals } from '../chaos/refusals.js';
import { eventually, serve } from '../support/basics.js';

/** `*` ends an original. `+` adds a person's reaction, `-` the bot's, and `^` a pin. */
const room = (written: string): Shown[] =>
  (written.match(/\S+/g) ?? []).map((text) => ({
    id: text.split('p')[0],
    text,
    writer: text.includes('*') ? text[0] : undefined,
    reactions: /[+-]/.test(text) ? [{ emoji: '👍', byPerson: text.includes('+') }] : [],
    isPinned: text.includes('^'),
  }));
const copy = (text: string, more: Partial<Shown> = {}): Shown => ({ id: text, text, reactions: [], ...more });
const writings = (all: Record<string, Partial<Written>> = {}) =>
  new Map(Object.entries(all).map(([name, written]) => [name, { files: [], ...written }]));
const found = (faults: Record<string, string[]>) =>
  Object.fromEntries(Object.entries(faults).filter(([, some]) => some.length > 0));

/** The faults of one side that has copies of what `home` shows on the web. */
function faultsOn(side: string, copies: Shown[], home: string, written = writings(), sent: Sent[] = []) {
  const { faults } = checkRooms({ web: room(home), irc: [], [side]: copies }, written, sent);
  const own = Object.entries(faults).map(([kind, all]) => [
    kind,
    all.flatMap((fault) => (fault.startsWith(`${side} `) ? fault.slice(side.length + 1) : [])),
  ]);
  return found(Object.fromEntries(own));
}

describe("the chaos run's checker", () => {
  test.each([
    ['w10p0v0^ w20p0v1- w32p0v0 w32p0v0', {}],
    ['w10p0v0^ w20p0v1- w32p0v0', { lost: ['w32p0'] }],
    ['w10p0v0^ w10p0v0^ w20p0v1- w32p0v0 w32p0v0', { repeated: ['w10p0'] }],
    ['w20p0v1- w10p0v0^ w32p0v0 w32p0v0', { outOfOrder: ['w10p0'] }],
    ['w10p0v0^ w20p0v0- w32p0v0 w32p0v0', { edits: ['w20p0'] }],
    ['w10p0v0^ w20p0v1- w32p0v0 w32p0v0 w40p0v0', { deletes: ['w40p0'] }],
    ['w10p0v0^- w20p0v1 w32p0v0 w32p0v0', { reactions: ['w10p0', 'w20p0'] }],
    ['w10p0v0 w20p0v1-^ w32p0v0 w32p0v0', { pins: ['w10p0', 'w20p0'] }],
  ])('given %s, finds %j', (copies, expected) => {
    expect(faultsOn('matrix', room(copies), 'w10p0v0*^ w20p0v1*+ w32p0v0* w32p0v0* w54p0v0*')).toEqual(expected);
  });

  test('owes an IRC line that reached one room to all, and only counts repeats on IRC', () => {
    const rooms = {
      discord: room('d10p0v0* d20p0v1* i10p0v0'),
      matrix: room('d10p0v0 d20p0v1'),
      irc: [...room('i10p0v0* i20p0v0* d10p0v0 d10p0v0'), copy('<A> (edited) d20p0v1'), copy('* B pinned A: d20p0v1')],
    };
    const { faults, irc } = checkRooms(rooms, writings(), []);
    expect(found(faults)).toEqual({ lost: ['matrix i10p0', 'irc d20p0'] });
    expect(irc).toEqual({ written: 2, unheard: 1, owed: 2, repeated: 1 });
  });

  test.each(['[2026-12-21 04:03 UTC] ', '<t:1797825780:f> '])('reads a late copy that starts with %s', (stamp) => {
    expect(faultsOn('stoat', [copy(`${stamp}w10p0v0`)], 'w10p0v0*')).toEqual({});
  });

  test('keeps the order of a Discord thread apart from that of its channel', () => {
    const inThread = (shown: Shown) => (shown.id === 'd10' ? shown : { ...shown, thread: 'gone' });
    const lateIn = (copies: string) =>
      checkRooms({ discord: room('d10p0v0* d20p0v0* d30p0v0*').map(inThread), irc: room(copies) }, writings(), [])
        .faults.outOfOrder;
    expect(lateIn('d20p0v0 d10p0v0 d30p0v0')).toEqual([]);
    expect(lateIn('d10p0v0 d30p0v0 d20p0v0')).toEqual(['irc d20p0']);
  });

  test.each([
    ['a native reply', 'w10', copy('w30p0v0', { parent: 'w10' }), true],
    ['a quote', 'w10', copy('> Reply to Wim: w10p0v0 lorem\nw30p0v0'), true],
    ['no parent, if that is deleted', 'w90', copy('w30p0v0'), true],
    ['no parent', 'w10', copy('w30p0v0'), false],
    ['another parent', 'w10', copy('w30p0v0', { parent: 'w20' }), false],
    ['another parent in place of a deleted one', 'w90', copy('w30p0v0', { parent: 'w20' }), false],
    ['a quote of another message', 'w10', copy('(re Wim: w20p0v0) w30p0v0'), false],
    ['a quote that links to nothing', 'w10', copy('> Reply to Wim: w10p0v0\nw30p0v0', { parent: 'gone' }), false],
    ['a parent where there was none', undefined, copy('w30p0v0', { parent: 'w10' }), false],
  ])('judges a reply with %s', (_, parent, reply, isRight) => {
    const copies = [...room('w10p0v0 w20p0v0'), reply];
    const faults = faultsOn('stoat', copies, 'w10p0v0* w20p0v0* w30p0v0*', writings({ w30: { parent } }));
    expect(faults).toEqual(isRight ? {} : { replies: ['w30p0'] });
  });

  test.each([
    ['its thread', 'matrix', 'w10', copy('w30p0v0', { thread: 'w10' }), true],
    ['its label', 'stoat', 'w10', copy('\\[w10p0v0 lorem\\] w30p0v0'), true],
    ['another thread', 'matrix', 'w10', copy('w30p0v0', { thread: 'w20' }), false],
    ['another label', 'irc', 'w10', copy('<Wim> [w20p0v0 lorem] w30p0v0'), false],
    ['no label', 'stoat', 'w10', copy('w30p0v0'), false],
    ['only a label where there are threads', 'discord', 'w10', copy('[w10p0v0 lorem] w30p0v0'), false],
    ['a thread where there was none', 'matrix', undefined, copy('w30p0v0', { thread: 'w10' }), false],
  ])('judges a message with %s', (_, side, thread, message, isRight) => {
    const copies = [...room('w10p0v0 w20p0v0'), message];
    const faults = faultsOn(side, copies, 'w10p0v0* w20p0v0* w30p0v0*', writings({ w30: { thread } }));
    expect(faults).toEqual(isRight ? {} : { threads: ['w30p0'] });
  });

  test('wants no label on an original', () => {
    expect(faultsOn('web', room('w10p0v0* w20p0v0*'), '', writings({ w20: { thread: 'w10' } }))).toEqual({});
  });

  test('finds a thread that was split after its root was deleted', () => {
    const copies = [copy('w20p0v0', { thread: 'one' }), copy('w30p0v0', { thread: 'other' })];
    const written = writings({ w20: { thread: 'w10' }, w30: { thread: 'w10' } });
    expect(faultsOn('matrix', copies, 'w20p0v0* w30p0v0*', written)).toEqual({ threads: ['w30p0'] });
  });

  const upload = { name: 'a.bin', digest: 'right', isLink: false };
  const link = { ...upload, isLink: true };
  test.each([
    ['matrix', [upload], undefined],
    ['irc', [link, link], undefined],
    ['stoat', [link], undefined],
    ['discord', [link], undefined],
    ['matrix', [link], 'a.bin is only a link'],
    ['matrix', [], 'a.bin is missing'],
    ['matrix', [upload, link], 'a.bin is repeated'],
    ['matrix', [{ ...upload, digest: 'wrong' }], 'a.bin has other bytes'],
    ['irc', [{ ...link, digest: 'wrong' }], 'a.bin has other bytes'],
    ['matrix', [upload, { ...upload, name: 'b.bin' }], 'b.bin has outlived its message'],
  ])('judges a file that is too large for Stoat and failed on Discord: %s has %j', (side, files, fault) => {
    const written = writings({ w13: { files: [{ name: 'a.bin', digest: 'right', tooLargeFor: 'stoat' }] } });
    const sent: Sent[] = [
      { side: 'discord', text: 'bytes of a.bin', failure: 'broken' },
      { side: 'matrix', text: 'bytes of a.bin' },
    ];
    const faults = faultsOn(side, [copy('w13p0v0', { files })], 'w13p0v0*', written, sent);
    expect(faults).toEqual(fault ? { files: [fault] } : {});
  });

  test.each<[Sent, string[]]>([
    [{ side: 'discord', text: 'd10p0v0 classifiedd d24p0v0 d35p0v0' }, []],
    [{ side: 'irc', text: '<Dana> d10p0v0 hidden d35p0v0' }, []],
    [{ side: 'stoat', text: '{"masquerade":{"name":"Dana classifiedd"}}', failure: 'broken' }, ['hidden']],
    [{ side: 'web', text: '{"content":"> Reply to Dana:\\nd24p0v1"}' }, ['hidden']],
    [{ side: 'matrix', text: 'd35p0v0', failure: 'refused' }, []],
    [{ side: 'matrix', text: 'd35p0v1' }, []],
    [{ side: 'matrix', text: 'd35p0v0' }, ['takenBack']],
    [{ side: 'matrix', text: 'Reply to Dana: d35p0v0', failure: 'broken' }, ['takenBack']],
  ])('given %j, finds %j', (sent, kinds) => {
    const written = writings({ d10: {}, d24: {}, d35: { takenBackFrom: ['stoat', 'matrix'] } });
    expect(Object.keys(found(checkSent([sent], written).faults))).toEqual(kinds);
  });

  test('wants a message that always fails as a dead letter on that side, and nothing else', () => {
    const written = writings({ a16: { refusedBy: 'stoat' } });
    const letter = { side: 'stoat', text: 'a16p0v0', cause: '500' };
    expect([faultsOn('stoat', [], 'a16p0v0*', written), checkDeadLetters([letter], written)]).toEqual([{}, []]);
    expect(faultsOn('matrix', [], 'a16p0v0*', written)).toEqual({ lost: ['a16p0'] });
    expect(checkDeadLetters([{ ...letter, text: 'a20p0v0' }], written)).toEqual([
      'stoat a20 is a dead letter: 500',
      'stoat a16 is no dead letter',
    ]);
  });
});

describe("the chaos run's hold on a text", () => {
  async function holding() {
    const refusals = new Refusals(false);
    const { url } = await serve((request, response) => {
      if (!refusals.refuse('stoat', request.url ?? '', response)) response.end();
    });
    return { hold: refusals.hold('stoat', 'old', 502), send: async () => (await fetch(`${url}/old`)).status };
  }

  test('refuses the request that is open at its release, and lets the next reach the checker', async () => {
    const { hold, send } = await holding();
    const open = send();
    await eventually(hold.isHolding);
    hold.release();
    expect([await open, await send()]).toEqual([502, 200]);
  });

  test('refuses one later request if none was open', async () => {
    const { hold, send } = await holding();
    hold.release();
    expect([await send(), await send()]).toEqual([502, 200]);
  });
});
