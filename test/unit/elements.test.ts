import h from '@satorijs/element';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { forClients } from '../../src/markup/clients.js';
import { toPlainText } from '../../src/markup/plain.js';
import { rawText } from '../../src/markup/simplify.js';
import { type Content, descendants, element, rewrite } from '../../src/protocol/elements.js';
import { CONTENT_LIMITS, parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';

const e = element;

test.each<[string, Content]>([
  ['a <b>b</b> <at id="1" name=\'x "y"\'/>', ['a ', e('b', {}, ['b']), ' ', e('at', { id: '1', name: 'x "y"' })]],
  ['&lt;&gt;&amp;&quot;&#39;&#x27;&#128512;&apos;&#038;amp;&#9999999;', ["<>&\"''😀&apos;&amp;&#9999999;"]],
  ['a < b and c > d', ['a < b and c > d']],
  ['<b>open <i>both</i>', ['<b>open ', e('i', {}, ['both'])]],
  ['stray</b> <b><i>x</b></i>', ['stray</b> ', e('b', {}, ['<i>x']), '</i>']],
  ['<tag>\n  <foo> bar\n  <!-- comment -->\n</tag>', [e('tag', {}, ['<foo> bar'])]],
  ['a <!-- unclosed <br/>', ['a <!-- unclosed ', e('br')]],
  ['<a href="x>y" forward no-cache/>', [e('a', { href: 'x>y', forward: true, cache: false })]],
  ['<a href="unclosed <br/>', ['<a href="unclosed ', e('br')]],
  ['<>a</><template>b</template><text content="c"/><text content/>', ['abc']],
  ['<kook:card kook:cover="x"/>{1 + 1}', [e('kook:card', { 'kook:cover': 'x' }), '{1 + 1}']],
  ['<B>x</B>&#10;', ['<B>x</B>\n']],
])('parses %j', (source, expected) => {
  expect(parseContent(source)).toEqual(expected);
});

test("names of Object's members are ordinary names", () => {
  const source = '<constructor __proto__="x" toString="y">z</constructor>';
  expect(serializeContent(parseContent(source))).toBe(source);
});

test('size and depth are limited, with the limit in the message', () => {
  const nested = (depth: number) => `${'<b>'.repeat(depth)}x${'</b>'.repeat(depth)}`;
  expect(serializeContent(parseContent(nested(100)))).toBe(nested(100));
  expect(() => parseContent(nested(101))).toThrow('more than 100 deep');
  expect(() => parseContent(nested(100_000))).toThrow('more than 100 deep');
  expect(() => parseContent('x'.repeat(1_000_001))).toThrow('the limit is 1000000');
});

test.each(['<', '<a', '<a b="', '<a b=\'<a b="', '<!--', '<b>', '</b>', '&#', ' ', '\n', '<a  b '])(
  'a flood of %j up to the size limit is text',
  (unit) => {
    const source = `x${unit.repeat((CONTENT_LIMITS.length - 2) / unit.length)}x`;
    expect(parseContent(source)[0] === source).toBe(true);
  },
);

const text = fc.string({ unit: fc.constantFrom(...'ab <>&"\'\n\t;#/=😀é', '&amp;', '<!--', '-->'), minLength: 1 });
const tree = fc.letrec<{ content: Content }>((tie) => ({
  content: fc.array(
    fc.oneof(
      { maxDepth: 4, depthIdentifier: 'tree' },
      text,
      fc.record({
        type: fc.constantFrom('b', 'at', 'quote', 'x-y'),
        attrs: fc.dictionary(fc.constantFrom('id', 'name'), fc.oneof(text, fc.boolean()), { noNullPrototype: true }),
        children: tie('content'),
      }),
    ),
    { maxLength: 4 },
  ),
})).content;
const withBreaksAsText = (content: Content) => rewrite(content, (node) => (node.type === 'br' ? ['\n'] : undefined));

test('any tree survives being written and read', () => {
  fc.assert(
    fc.property(tree, (content) => {
      expect(withBreaksAsText(parseContent(serializeContent(content)))).toEqual(withBreaksAsText(content));
    }),
  );
});

test("what Roomspan writes reads the same in Satori's own parser", () => {
  const convert = (nodes: any[]): Content =>
    nodes.map((node) =>
      node.type === 'text' ? node.attrs.content : e(node.type, { ...node.attrs }, convert(node.children)),
    );
  fc.assert(
    fc.property(tree, (content) => {
      const source = serializeContent(content);
      expect(parseContent(source)).toEqual(convert(h.parse(source)));
    }),
  );
});

test('any input parses, and parses the same once written back', () => {
  const pieces = fc.constantFrom(
    '<b>',
    '</b>',
    '<i',
    '/>',
    '>',
    ' x="',
    '"',
    '<!--',
    '-->',
    '&',
    'lt;',
    '\n',
    ' ',
    'a',
    '<>',
    '</>',
  );
  fc.assert(
    fc.property(fc.string({ unit: pieces, maxLength: 30 }), (source) => {
      const once = parseContent(source);
      expect(withBreaksAsText(parseContent(serializeContent(once)))).toEqual(withBreaksAsText(once));
    }),
  );
});

const blanks = fc
  .array(fc.tuple(fc.constantFrom(' ', '\n', '\t', '\u3000', ' \n', 'x'), fc.nat(300)), { maxLength: 5 })
  .map((runs) => runs.map(([unit, count]) => unit.repeat(count)).join(''));

test('long white space is written in short runs, which the published parser needs, and reads back whole', () => {
  fc.assert(
    fc.property(blanks, (space) => {
      const source = serializeContent([e('b', { name: space }, [space])]);
      expect(source).not.toMatch(/\s{129}|(\n[^\S\n]*){17}/);
      const [{ attrs, children }] = parseContent(source) as any;
      expect([attrs.name, rawText(children)]).toEqual([space, space]);
    }),
  );
});

test('content for clients keeps its text, and every link holds text alone', () => {
  const linked = tree.map((content) => [e('a', { href: 'https://example.org' }, content)]);
  fc.assert(
    fc.property(linked, (content) => {
      const links = [...descendants(forClients(content))].filter(({ type }) => type === 'a');
      expect(links.map(({ children }) => children.every((child) => typeof child === 'string'))).toEqual([true]);
      const words = (text: string) => text.replace(/[^ab]/g, '');
      expect(words(toPlainText(forClients(content))).length).toBeGreaterThanOrEqual(
        words(toPlainText(content[0].children)).length,
      );
    }),
  );
});
