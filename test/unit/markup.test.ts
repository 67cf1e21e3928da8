import fc from 'fast-check';
import { expect, test } from 'vitest';
import { separateMessages } from '../../src/markup/envelope.js';
import { fromHtml } from '../../src/markup/html-in.js';
import { toHtml } from '../../src/markup/html-out.js';
import { fromMarkdown } from '../../src/markup/markdown-in.js';
import { toMarkdown } from '../../src/markup/markdown-out.js';
import { toPlainText } from '../../src/markup/plain.js';
import { simplify } from '../../src/markup/simplify.js';
import { shorten } from '../../src/markup/text.js';
import { element } from '../../src/protocol/elements.js';
import { parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';

const dialect = { spoilerAttribute: 'data-mx-spoiler', writeAtom: () => undefined };
const syntax = [
  ...'ab1 \n*_~`|\\<>@#-[]():&"/.😀',
  '```',
  '> ',
  '<@1>',
  'https://a.example/x_y',
  '](https://a.example)',
];
const plainText = fc.string({ unit: fc.constantFrom(...syntax), minLength: 1, maxLength: 20 });

test('plain text survives Markdown unchanged', () => {
  const readToken = (token: string) => (/^[@#]\d+$/.test(token) ? element('at') : undefined);
  fc.assert(
    fc.property(plainText, (text) => void expect(fromMarkdown(toMarkdown([text]), readToken)).toEqual([text])),
    { examples: [['https://a.example<@1>'], ['[https://a.example](https://b.example)']] },
  );
});

test('plain text survives HTML unchanged', () => {
  fc.assert(fc.property(plainText, (text) => void expect(simplify(fromHtml(toHtml([text], dialect)))).toEqual([text])));
});

test('reading Markdown loses no letter', () => {
  const letters = (text: string) => text.replace(/[^ab]/g, '').length;
  const markdown = fc.string({ unit: fc.constantFrom(...'ab \n*_~`|\\<>#-[]()', '**', '```', '> '), maxLength: 30 });
  fc.assert(
    fc.property(markdown, (text) => {
      expect(
        letters(
          serializeContent(fromMarkdown(text))
            .replace(/<\/?[\w-]+/g, '')
            .replace(/ (lang|heading)=/g, ''),
        ),
      ).toBe(letters(text));
    }),
  );
});

test.each([
  ['**b** *i* __u__ ~~s~~ ||x|| `c`', '<b>b</b> <i>i</i> <u>u</u> <s>s</s> <spl>x</spl> <code>c</code>'],
  ['***both***', '<b><i>both</i></b>'],
  ['```js\nlet a = `*b*`;\nx\n```', '<code-block lang="js">let a = `*b*`;\nx</code-block>'],
  ['> one\n> two\nafter', '<blockquote>one\ntwo</blockquote>after'],
  ['[label](<https://example.org/a_(b)>)', '<a href="https://example.org/a_(b)">label</a>'],
  ['https://example.org/a_b_c/~x~?q=1_2', 'https://example.org/a_b_c/~x~?q=1_2'],
])('Markdown %j crosses both ways', (markdown, source) => {
  expect(serializeContent(fromMarkdown(markdown))).toBe(source);
  expect(toMarkdown(parseContent(source))).toBe(markdown);
});

test.each([
  ['snake_case_name and 2 * 3 * 4', 'snake_case_name and 2 * 3 * 4'],
  ['|| the ship sinks ||', '<spl> the ship sinks </spl>'],
  ['# Title\ntext', '<p heading="1"><b>Title</b></p>text'],
  ['<https://example.org>', 'https://example.org'],
])('reads Markdown %j', (markdown, source) => {
  expect(serializeContent(fromMarkdown(markdown))).toBe(source);
});

test.each([
  ['<b> padded </b>x', ' **padded** x'],
  ['<p><author/><author name="A"/>x</p>', 'A: x'],
  ['<b>a</b><i>b</i>', '**a**\u200b*b*'],
  ['<code-block>```\n@x</code-block>', '```\n`\u200b`\u200b`\n@x\n```'],
  ['<a href="https://b.example">https://a.example</a>', 'https://a.example (https://b.example)'],
  ['a<p>b</p><p>c</p><img src="https://a.example/i.png"/>', 'a\nb\nc\nhttps://a.example/i.png'],
])('writes %j as Markdown', (source, markdown) => {
  expect(toMarkdown(parseContent(source))).toBe(markdown);
});

test.each([
  ['<p>one</p>\n<p>two<br>\nthree</p>\n', 'one\n\ntwo\nthree'],
  ['<ol start="3">\n<li>a</li>\n<li><p>b</p></li>\n</ol>\n<ul><li>c</li></ul>', '3. a\n4. b\n• c'],
  ['<blockquote>\n<p>q</p>\n</blockquote>\n<p>a</p>', '> q\na'],
  ['<pre><code class="language-py">a\n  b\n</code></pre>', 'a\n  b'],
  ['<script>x</script><font color="red">y</font> <img alt=":cat:" src="mxc://a/b">', 'y :cat:'],
])('reads HTML %j', (html, text) => {
  expect(toPlainText(fromHtml(html))).toBe(text);
});

test('HTML that would multiply its own elements is not read', () => {
  const styles = Array.from({ length: 3000 }, (_, n) => `<b a=${n}>`).join('');
  for (const reopened of [styles, `<a href="${'x'.repeat(30_000)}">`]) {
    expect(fromHtml(`<p>${reopened}${'<p>x'.repeat(7000)}`)).toBeUndefined();
  }
});

test('HTML is written with safe links and escaped attributes only', () => {
  const source =
    '<a href="javascript:x">a</a><a href="https://e.org/&quot;x">b</a><img2 onerror="x">c</img2><spl>d</spl>';
  expect(toHtml(parseContent(source), dialect)).toBe(
    'a (javascript:x)<a href="https://e.org/&quot;x">b</a>c<span data-mx-spoiler>d</span>',
  );
});

test('<message> parts content, each part with its own author', () => {
  const source =
    '<author name="All"/>one<message/><message><author id="2">Two</author>two</message><message> </message>three';
  expect(separateMessages(parseContent(source)).map(({ author, body }) => [author?.name, ...body])).toEqual([
    ['All', 'one'],
    ['Two', 'two'],
    ['All', 'three'],
  ]);
});

test('shortening never cuts a character', () => {
  expect(shorten('ab👩‍👩‍👧cd', 8)).toBe('ab…');
});
