import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toBody } from '../../adapters/xmpp/outbound.js';
import { fromStyled } from '../../adapters/xmpp/styling.js';
import { rawText } from '../../src/markup/simplify.js';
import { type Content, descendants, element } from '../../src/protocol/elements.js';
import { parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';

const text = fc.string({ unit: fc.constantFrom(...'*_~`> \n\u00a0ab日'), maxLength: 20 });
const visible = (shown: string) => shown.replace(/[\s\u200b]/g, '');

test.each([
  ['*a*b* ~c~d', '<b>a</b>b* <s>c</s>d'],
  ['* a *b*', '* a <b>b</b>'],
  ['*`a`* `*b*`', '<b><code>a</code></b> <code>*b*</code>'],
  ['>> a\n> b\nc', '<blockquote><blockquote>a</blockquote>b</blockquote>c'],
  ['a\n```js\n*b*\n```\nc', 'a<code-block lang="js">*b*</code-block>c'],
  ['> ```\n> a\nb', '<blockquote><code-block>a</code-block></blockquote>b'],
  ['```a b\nc', '<code-block>a b\nc</code-block>'],
])('reads %j', (styled, expected) => {
  expect(serializeContent(fromStyled(styled))).toBe(expected);
});

test.each(['a*', '*a \n b*', '*a *b', '**', '***', '****', '```a```', 'a\n\nb', 'https://example.org/a_b_c/~x~?q=1_2'])(
  'reads %j as plain',
  (plain) => {
    expect(fromStyled(plain)).toEqual([plain]);
  },
);

test.each([
  ['<b> a <i>b</i> </b>c', ' *a _b_* c'],
  ['<b>a\nb</b>', '*a*\n*b*'],
  ['a<b>b</b> <b>2*3</b>', 'ab 2*3'],
  ['<code>*a*</code><br/>&gt; b', '`*a*`\n\u200b> b'],
  ['a<blockquote>b<br/><s>c</s></blockquote>d', 'a\n> b\n> ~c~\nd'],
  ['<code-block lang="js">a\n\n```</code-block>', '```js\na\n\n\u200b```\n```'],
  ['<at id="1" name="Ann"/> <at type="all"/>', 'Ann @everyone'],
  ['/me is typed', '\u200b/me is typed'],
])('writes %j', (content, expected) => {
  expect(toBody(parseContent(content)).text).toBe(expected);
});

test('reading loses no letter, and adds nothing', () => {
  const letters = (all: string) => all.replace(/[^日]/g, '');
  fc.assert(
    fc.property(text, (styled) => {
      const read = rawText(fromStyled(styled));
      expect([letters(read), read.length <= styled.length]).toEqual([letters(styled), true]);
    }),
  );
});

test('what is written reads back with the same text, and with no style that it did not have', () => {
  const { content } = fc.letrec<{ content: Content }>((tie) => ({
    content: fc.array(
      fc.oneof(
        { maxDepth: 3 },
        text,
        fc
          .tuple(fc.constantFrom('b', 'i', 's', 'code', 'blockquote', 'code-block'), tie('content'))
          .map(([type, children]) => element(type, {}, children)),
      ),
      { maxLength: 3 },
    ),
  }));
  const stylesOf = (nodes: Content) => [...descendants(nodes)].map(({ type }) => type);
  fc.assert(
    fc.property(content, (written) => {
      const body = toBody(written);
      const read = body.isStyled ? fromStyled(body.text) : [body.text];
      expect(visible(rawText(read))).toBe(visible(rawText(written)));
      expect(stylesOf(written)).toEqual(expect.arrayContaining(stylesOf(read)));
    }),
  );
});

test('reads a flood of directives', () => {
  const flood = '*a _b '.repeat(50_000);
  expect(fromStyled(flood)).toEqual([flood]);
  expect([...descendants(fromStyled('>'.repeat(100_000)))]).toHaveLength(8);
});
