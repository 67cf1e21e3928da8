import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromMarkdown } from '../../src/markup/markdown-in.js';
import { toMarkdown } from '../../src/markup/markdown-out.js';
import { rawText, simplify } from '../../src/markup/simplify.js';
import { type Content, element } from '../../src/protocol/elements.js';
import { Cutter } from '../../src/relay/render/fit.js';

function split(content: Content, max: number, heading: Content = []): Content[] {
  const cutter = new Cutter(simplify(content), { max, unit: 'units', measure: (part) => toMarkdown(part).length });
  const [parts, ends]: [Content[], number[]] = [[], []];
  for (let part = cutter.next(ends, heading); part; part = cutter.next(ends, heading)) {
    parts.push(part.content);
    ends.push(part.end);
    expect(part.isLast).toBe(cutter.next(ends, heading) === undefined);
  }
  return parts;
}

const FAMILY = '👩‍👩‍👧';
const text = fc.string({
  unit: fc.constantFrom(...'ab*_` \n😀', FAMILY, 'https://e.org/_'),
  maxLength: 60,
  size: 'max',
});
const styled = fc.tuple(fc.constantFrom('b', 'i', 'code', 'code-block', 'blockquote'), text);
const content = fc.array(
  fc.oneof(
    text,
    styled.map(([type, inner]) => element(type, {}, [inner])),
  ),
  { minLength: 1, maxLength: 4 },
);

test('parts fit, add up to the input and keep characters whole', () => {
  const visible = (nodes: Content) => rawText(nodes).replace(/\s/g, '');
  fc.assert(
    fc.property(content, fc.integer({ min: 30, max: 80 }), (nodes, max) => {
      const parts = split(nodes, max);
      expect(parts.map(visible).join('')).toBe(visible(nodes));
      for (const part of parts) {
        expect(toMarkdown(part).length).toBeLessThanOrEqual(max);
        expect(rawText(part).replaceAll(FAMILY, '').replaceAll('😀', '')).toMatch(/^[\s!-~]*$/);
      }
    }),
  );
});

test('a code block across the limit is closed and opened again', () => {
  const code = Array.from({ length: 300 }, (_, n) => `line(${n});`).join('\n');
  const parts = split(['x '.repeat(750), element('code-block', { lang: 'js' }, [code])], 2000).map((part) =>
    toMarkdown(part),
  );
  expect(parts).toHaveLength(3);
  const blocks = parts.map((part) => fromMarkdown(part).at(-1) as any);
  expect(blocks.map(({ attrs }) => attrs.lang)).toEqual(['js', 'js', 'js']);
  expect(blocks.map(({ children }) => children[0]).join('')).toBe(code);
});

test('text that just fits stays whole, and a heading counts', () => {
  expect(split(['x'.repeat(2000)], 2000)).toHaveLength(1);
  expect(split(['x'.repeat(2000)], 2000, ['A: ']).map(rawText)).toEqual([`A: ${'x'.repeat(1997)}`, 'A: xxx']);
});

test('a link too long for any part becomes text that can be split', () => {
  const href = `https://e.org/${'a'.repeat(3000)}`;
  expect(
    split([element('a', { href }, ['label'])], 2000)
      .map(rawText)
      .join(''),
  ).toBe(`label (${href})`);
});
