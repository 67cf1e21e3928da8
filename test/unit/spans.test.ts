import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { rawText } from '../../src/markup/simplify.js';
import { fromSpans, toSpans } from '../../src/markup/spans.js';
import { descendants, element } from '../../src/protocol/elements.js';
import { parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';

const UNITS = ['UTF-16 units', 'code points'] as const;
const treeOf = (text: string, spans: any[], unit: (typeof UNITS)[number] = 'UTF-16 units') =>
  fromSpans(
    text,
    spans.map(([type, start, length]) => ({ type, start, length })),
    unit,
    ({ type }) => element(type),
  );
const read = (...args: Parameters<typeof treeOf>) => serializeContent(treeOf(...args));

describe('formatting by spans', () => {
  test.each([
    ['UTF-16 units', 2, 3],
    ['code points', 1, 2],
  ] as const)('counts %s', (unit, start, length) => {
    expect(toSpans(parseContent('😀<b>é😀</b>!'), unit)).toMatchObject({ text: '😀é😀!', spans: [{ start, length }] });
    expect(read('😀é😀!', [['b', start, length]], unit)).toBe('😀<b>é😀</b>!');
  });

  test('gives a block lines of its own, and a mention its label', () => {
    const { text, spans } = toSpans(parseContent('a<code-block>x</code-block>b <at id="1" name="N"/>'), 'code points');
    expect(text).toBe('a\nx\nb @N');
    expect(spans.map(({ node, start, length }) => [node.type, start, length])).toEqual([
      ['code-block', 2, 1],
      ['at', 6, 2],
    ]);
    expect(read('x\nb', [['code-block', 0, 1]])).toBe('<code-block>x</code-block>b');
  });

  test.each([
    [
      'overlap',
      [
        ['i', 2, 4],
        ['b', 0, 4],
      ],
      '<b>ab<i>cd</i></b><i>ef</i>',
    ],
    [
      'repeat',
      [
        ['b', 0, 6],
        ['b', 1, 2],
      ],
      '<b>abcdef</b>',
    ],
    [
      'reach past the end',
      [
        ['b', 4, 2 ** 32],
        ['i', 9, 1],
        ['u', 1, 0],
      ],
      'abcd<b>ef</b>',
    ],
    [
      'hide part of a mention',
      [
        ['at', 1, 4],
        ['spl', 3, 3],
      ],
      'a<spl><at/>f</spl>',
    ],
    [
      'hide part of code',
      [
        ['code', 0, 6],
        ['spl', 4, 2],
      ],
      '<code>abcd</code><spl><code>ef</code></spl>',
    ],
  ])('reads spans that %s', (_, spans, written) => expect(read('abcdef', spans)).toBe(written));

  test('any spans keep the text whole, and style exactly what they cover', () => {
    const characters = fc.array(fc.constantFrom('a', ' ', '\n', 'é', '😀'), { maxLength: 12 });
    const span = fc.tuple(fc.constantFrom('b', 'i', 'spl', 'code'), fc.nat(26), fc.nat(26));
    fc.assert(
      fc.property(characters, fc.array(span, { maxLength: 8 }), fc.constantFrom(...UNITS), (all, spans, unit) => {
        const tree = treeOf(all.join(''), spans, unit);
        const elements = [...descendants(tree)];
        expect(rawText(tree)).toBe(all.join(''));
        expect(elements.every(({ children }) => rawText(children).isWellFormed())).toBe(true);
        const written = toSpans(tree, unit);
        expect(fromSpans(written.text, written.spans, unit, ({ node }) => node)).toEqual(tree);
        if (unit !== 'code points') return;
        const hidden = all.filter((_, at) =>
          spans.some(([type, from, n]) => type === 'spl' && from <= at && at < from + n),
        );
        expect(rawText(elements.filter(({ type }) => type === 'spl'))).toBe(hidden.join(''));
      }),
    );
  });
});
