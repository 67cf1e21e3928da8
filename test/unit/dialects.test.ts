import fc from 'fast-check';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import { describe, expect, test } from 'vitest';
import { toDiscordText } from '../../adapters/discord/outbound.js';
import { ADAPTERS } from '../../adapters/index.js';
import { decode, fromIrcText } from '../../adapters/irc/inbound.js';
import { toIrcText } from '../../adapters/irc/outbound.js';
import { toContent } from '../../adapters/matrix/content.js';
import { toMessageContent } from '../../adapters/matrix/outbound.js';
import { fromStoatText } from '../../adapters/stoat/inbound.js';
import { toStoatText } from '../../adapters/stoat/outbound.js';
import { fromHtml } from '../../src/markup/html-in.js';
import { FORMATS, lower } from '../../src/markup/lower.js';
import { fromMarkdown } from '../../src/markup/markdown-in.js';
import { toPlainText } from '../../src/markup/plain.js';
import { rawText, simplify } from '../../src/markup/simplify.js';
import { type Content, descendants, element } from '../../src/protocol/elements.js';
import { parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';
import { Cutter } from '../../src/relay/render/fit.js';

const ID = '01J0000000000000000000000A';
const LINK = 'https://a.example/x_y_z';
const FAMILY = '👩‍👩‍👧';
const anyToken = (token: string) => (/^(@\d|[@#%:]01J|t:\d)/.test(token) ? element('at') : undefined);
const reading = { media: (id: string) => id, isReply: false, pingsRoom: false };

/** How each platform writes a tree, and how its own messages are read. */
const DIALECTS: Record<string, { write(content: Content): any; read(wire: any): Content | undefined }> = {
  discord: { write: toDiscordText, read: (wire) => fromMarkdown(wire, anyToken) },
  stoat: { write: toStoatText, read: (wire) => fromStoatText(wire, anyToken) },
  matrix: { write: toMessageContent, read: (wire) => toContent('m.room.message', wire, reading) },
  irc: { write: toIrcText, read: (wire) => fromIrcText(decode(Buffer.from(wire))) },
};

const SYNTAX = [
  ...'ab1 \n*_~`|\\<>@#-+=![]():&$"/.😀é',
  ...[
    '```',
    '> ',
    '- ',
    '1. ',
    '# ',
    '    ',
    '||',
    '&amp;',
    '<b>',
    '<t:1>',
    '@everyone',
    '<@1>',
    `<@${ID}>`,
    `:${ID}:`,
  ],
  ...[LINK, '](https://a.example)', '[a]: b'],
];
const typed = fc
  .string({ unit: fc.constantFrom(...SYNTAX), minLength: 1, maxLength: 20 })
  .map((text) => text.trim())
  .filter(Boolean);

const words = fc.string({
  unit: fc.constantFrom(...'ab日 \n*_😀', FAMILY, ` ${LINK} `),
  minLength: 1,
  maxLength: 40,
  size: 'max',
});
const STYLES = ['b', 'i', 'u', 's', 'spl', 'code', 'code-block', 'blockquote', 'h2', 'li'];
const tree = fc.array(
  fc.oneof(
    words,
    fc.tuple(fc.constantFrom(...STYLES), words).map(([type, text]) => element(type, {}, [text])),
    fc.constant(element('at', { name: 'two words' })),
    fc.constant(element('a', { href: 'https://b.example' }, ['a label'])),
  ),
  { minLength: 1, maxLength: 5 },
);

describe.each(Object.keys(DIALECTS))('%s', async (name) => {
  const { write, read } = DIALECTS[name];
  const { formats, length } = (await (ADAPTERS.get(name) as () => Promise<any>)()).capabilities;

  test('plain text survives unchanged', () => {
    // Stoat would take @everyone for a ping even inside an address, where it is therefore escaped.
    const survives = (text: string) =>
      expect(read(write([text]))?.map((node) => String(node).replaceAll('%40', '@'))).toEqual([text]);
    fc.assert(
      fc.property(typed, (text) => (length.isOneLine ? text.split(/ *\n/).filter(Boolean) : [text]).forEach(survives)),
    );
  });

  test('parts fit, add up to the input, and keep characters, links and mentions whole', () => {
    const visible = (content: Content) => rawText(content).replace(/\s/g, '');
    const wholes = (content: Content) => [
      ...[...descendants(content)]
        .filter(({ type }) => type === 'at' || type === 'a')
        .map(({ children }) => rawText(children)),
      ...(rawText(content).match(new RegExp(`${LINK}|${FAMILY}|😀`, 'g')) ?? []),
    ];
    fc.assert(
      fc.property(tree, fc.integer({ min: 60, max: 140 }), (content, room) => {
        const max = room + (name === 'matrix' ? 200 : 0);
        const body = lower(content, formats);
        const cutter = new Cutter(body, { ...length, max });
        const [parts, ends]: [Content[], number[]] = [[], []];
        for (let part = cutter.next(ends, []); part; part = cutter.next(ends, [])) {
          parts.push(part.content);
          ends.push(part.end);
        }
        expect(parts.filter((part) => length.measure(part) > max)).toEqual([]);
        expect(parts.map(visible).join('')).toBe(visible(body));
        expect(parts.flatMap(wholes).sort()).toEqual(wholes(body).sort());
      }),
    );
  });

  test('styles are read back as they were written', () => {
    const word = fc.constantFrom('a', 'b c', '1', '"q"', 'x!', '*', '_', '|');
    const styles = name === 'stoat' ? ['b', 'i', 's', 'code', 'spl'] : ['b', 'i', 'u', 's', 'code'];
    const run = fc.oneof(
      word,
      fc.tuple(fc.constantFrom(...styles), word).map(([type, text]) => element(type, {}, [text])),
    );
    const source = (content: Content) =>
      serializeContent(simplify(content))
        .replaceAll('\u200b', '')
        .replace(/<\/(\w+)><\1>/g, '');
    fc.assert(
      fc.property(fc.array(run, { minLength: 1, maxLength: 4 }), (content) => {
        expect(source(read(write(content)) ?? [])).toBe(source(content));
      }),
    );
  });
});

describe("Stoat's Markdown, as its client's parser reads it", () => {
  const parsed = (markdown: string) =>
    micromark(markdown, { extensions: [gfm({ singleTilde: true })], htmlExtensions: [gfmHtml()] }).replaceAll(
      '\u200b',
      '',
    );

  test('plain text makes only paragraphs and links', () => {
    const visible = (text: string) => text.replace(/\s+/g, '');
    fc.assert(
      fc.property(typed, (text) => {
        const markdown = toStoatText([text]);
        const html = parsed(markdown).replace(/<\/?p>|<br \/>|<a href="[^"]*">|<\/a>/g, '');
        expect(html).not.toContain('<');
        expect(visible(rawText(fromHtml(html) ?? [])).replaceAll('%40', '@')).toBe(visible(text));
        // The client looks for these in the text that the parser gives.
        expect(micromark(markdown).replace(/<a .*?<\/a>/g, '')).not.toMatch(
          new RegExp(`\\|\\||@everyone|&lt;(@${ID}|t:1)|:${ID}:`),
        );
      }),
    );
  });

  test('styles are those that were meant', () => {
    const word = fc.constantFrom('a', ' ', '1', '"q"', 'x!', '*', '_', '😀');
    const styled = (inner: fc.Arbitrary<any>) =>
      fc
        .tuple(fc.constantFrom('b', 'i', 's'), fc.array(inner, { minLength: 1, maxLength: 2 }))
        .map(([type, children]) => element(type, {}, children));
    const stylesOf = (content: Content, around: string[] = []): string[] =>
      content.flatMap((node) =>
        typeof node === 'string'
          ? [...node.replace(/\s/g, '')].map((sign) => sign + around.toSorted())
          : stylesOf(node.children, [...around, node.type]),
      );
    fc.assert(
      fc.property(fc.array(fc.oneof(word, styled(fc.oneof(word, styled(word)))), { maxLength: 3 }), (content) => {
        const html = parsed(toStoatText(content)).replace(/<\/?p>/g, '');
        expect(stylesOf(simplify(fromHtml(html) ?? []))).toEqual(stylesOf(simplify(content)));
      }),
    );
  });

  test.each([
    ['a<b>"q"</b>c', '<p>a<strong>&quot;q&quot;</strong>c</p>'],
    ['<b>one\n\ntwo</b>', '<p><strong>one</strong></p><p><strong>two</strong></p>'],
    ['<b>     deep</b>', '<p><strong>deep</strong></p>'],
    ['!<a href="https://a.example">x</a>', '<p>!<a href="https://a.example">x</a></p>'],
    [
      'a<ol start="2"><li>b<ul><li>c</li></ul></li></ol>d',
      '<p>a</p><ol start="2"><li>b<ul><li>c</li></ul></li></ol><p>d</p>',
    ],
    ['<blockquote>q</blockquote>a', '<blockquote><p>q</p></blockquote><p>a</p>'],
  ])('%j', (source, html) => {
    expect(parsed(toStoatText(parseContent(source))).replaceAll('\n', '')).toBe(html);
  });
});

test('simplifying twice changes nothing, and a platform with no formats loses no letter', () => {
  const letters = (text: string) => text.replace(/[^日😀]/gu, '');
  fc.assert(
    fc.property(tree, (content) => {
      expect(simplify(simplify(content))).toEqual(simplify(content));
      expect(lower(content, FORMATS)).toEqual(simplify(content));
      expect(letters(toPlainText(lower(content, [])))).toBe(letters(rawText(content)));
    }),
  );
});

test('where a platform has no formats, each is readable', () => {
  const source =
    '<h1>T</h1><s>no</s> <spl>x</spl><blockquote>a<br/><b>b</b></blockquote><ul><li>c</li></ul><code-block>d</code-block>';
  expect(lower(parseContent(source), [])).toEqual(['T\n~no~ [spoiler: x]\n> a\n> b\n• c\nd']);
});

test('a digit after an IRC spoiler is not read as a colour', () => {
  expect(rawText(fromIrcText(toIrcText(parseContent('<spl>1</spl>2'))) ?? [])).toBe('[spoiler] 12');
});
