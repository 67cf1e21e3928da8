import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isSlacks } from '../../adapters/slack/files.js';
import { timeOf, tsAfter, tsAt } from '../../adapters/slack/ids.js';
import { SlackMessage, toContent } from '../../adapters/slack/inbound.js';
import { lengthOf, toBlocks, toFallback } from '../../adapters/slack/outbound.js';
import { nameOfEmoji, toEmoji } from '../../src/kit/formats/slack/emoji.js';
import { fromMrkdwn } from '../../src/kit/formats/slack/mrkdwn.js';
import { fromRichText } from '../../src/kit/formats/slack/rich-text.js';
import { toPlainText } from '../../src/markup/plain.js';
import { rawText } from '../../src/markup/simplify.js';
import { element } from '../../src/protocol/elements.js';
import { parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';
import { leavesOf, pingsIn, readBlocks } from '../stand-ins/slack/blocks.js';
import { richText, section } from '../stand-ins/slack/world.js';

const TS = '1700000000.000100';
const contentOf = (fields: object) =>
  toContent(SlackMessage.parse({ ts: TS, ...fields }), 'C01', (id) => `internal:${id}`);
const read = (fields: object) => serializeContent(contentOf(fields));
const text = (text: string, style?: object) => ({ type: 'text', text, style });
const madeOf = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((all) => all.join(''));
const TYPED = [
  '*',
  '_',
  '~',
  '`',
  '```',
  '<',
  '>',
  '&',
  '&amp;',
  '<!here>',
  '@here',
  ':',
  '|',
  ' ',
  '\n',
  'a',
  '😄',
  'http://',
];

test.each([
  ['*a* _b_ ~c~ `*d*`', '<b>a</b> <i>b</i> <s>c</s> <code>*d*</code>'],
  ['*a _b_*', '<b>a <i>b</i></b>'],
  ['snake_case_name 2*3*4 * a * **', 'snake_case_name 2*3*4 * a * **'],
  ['&lt;@U01&gt; &amp;lt;', '&lt;@U01&gt; &amp;lt;'],
  ['<https://example.org/a_b_c/~x~?q=1_2&amp;r>', 'https://example.org/a_b_c/~x~?q=1_2&amp;r'],
  [
    '*<https://example.org|a|b>* <mailto:a@example.org|a@example.org>',
    '<b><a href="https://example.org">a|b</a></b> a@example.org',
  ],
  ['<javascript:x|y>', 'y (javascript:x)'],
  [
    '<@U01> <#C01|general> <!here> <!channel>',
    '<at id="U01"/> <sharp id="C01" name="general"/> <at type="here"/> <at type="all"/>',
  ],
  [
    '<!subteam^S01|@staff> <!date^86400^{date}|then>',
    '<at role="S01" name="staff"/> <time datetime="1970-01-02T00:00:00.000Z"/>',
  ],
  [':tada::+1::skin-tone-4: 10:100:5', '🎉👍🏽 10:100:5'],
  ['a\n&gt; b\n&gt; c\nd', 'a<blockquote>b\nc</blockquote>d'],
  ['&gt;&gt;&gt; a\nb', '<blockquote>a\nb</blockquote>'],
  ['a\n```\n*b* <http://x.example|x.example> &lt;\n```\nc', 'a<code-block>*b* x.example &lt;</code-block>c'],
])('reads the mrkdwn %j', (mrkdwn, expected) => {
  expect(serializeContent(fromMrkdwn(mrkdwn))).toBe(expected);
});

test('mrkdwn keeps every letter, and escaped text never becomes a mention', () => {
  const letters = (text: string) => text.replace(/[^xy]/g, '');
  fc.assert(
    fc.property(
      madeOf('*', '_', '~', '`', '```', '&gt;', '&lt;!here&gt;', '&lt;@U01&gt;', ' ', '\n', 'x', 'y'),
      (mrkdwn) => {
        expect(letters(rawText(fromMrkdwn(mrkdwn)))).toBe(letters(mrkdwn));
        expect(serializeContent(fromMrkdwn(mrkdwn))).not.toContain('<at');
      },
    ),
  );
});

test.each([
  '<b>a <i>b</i></b> <u>c</u> <s>d</s> <code>*e*</code>',
  '<b><a href="https://example.org/">a</a></b> https://example.org/a_b_c/~x~?q=1_2',
  'a<blockquote>b\nc <b>c</b></blockquote>d<code-block>e\n  f</code-block>',
  '<p list="0">• a</p><p list="1">  3. <b>b</b></p><p list="1">  4. c</p><p list="1">  9. d</p><p list="0">• e</p>',
  '<blockquote><p list="0">• a</p></blockquote>',
  '<at id="U01"/> <sharp id="C01"/> <at type="here"/> <time datetime="2030-01-02T03:04:05.000Z"/>',
])('%j is the same after the way to rich text and back', (content) => {
  expect(read({ blocks: readBlocks(JSON.stringify(toBlocks(parseContent(content)))) })).toBe(content);
});

test('typed text is written as it is, and pings nobody', () => {
  fc.assert(
    fc.property(madeOf('a', ...TYPED), (typed) => {
      const blocks = readBlocks(JSON.stringify(toBlocks([typed])));
      expect(leavesOf(blocks).reduce((all, { text, url }) => all + (text ?? url), '')).toBe(typed);
      expect(rawText(fromRichText(blocks[0]?.elements))).toBe(typed);
      expect(pingsIn(toFallback([typed]), blocks, false)).toEqual([]);
    }),
  );
});

test('any tree becomes blocks that Slack takes', () => {
  const types = [
    'b',
    'i',
    'code',
    'code-block',
    'blockquote',
    'ul',
    'ol',
    'li',
    'p',
    'a',
    'at',
    'sharp',
    'emoji',
    'time',
  ];
  const attrs = fc.constantFrom({}, { href: 'https://example.org' }, { href: 'http://[' }, { id: 'x><!here' });
  const { tree } = fc.letrec<any>((tie) => ({
    tree: fc.array(fc.oneof({ maxDepth: 4 }, madeOf(...TYPED), tie('node')), { maxLength: 3 }),
    node: fc
      .tuple(fc.constantFrom(...types), attrs, tie('tree'))
      .map(([type, more, inner]) => element(type, more, inner)),
  }));
  fc.assert(
    fc.property(tree, (content) => {
      fc.pre(lengthOf(content) <= 4000);
      expect(pingsIn(toFallback(content), readBlocks(JSON.stringify(toBlocks(content))), false)).toEqual([]);
    }),
  );
});

test('blocks of any shape leave a message readable', () => {
  const keys = ['elements', 'text', 'style', 'rows', 'fields', 'indent', 'timestamp', 'url', 'accessory'];
  const types = [
    'rich_text',
    'rich_text_list',
    'rich_text_section',
    'section',
    'table',
    'date',
    'image',
    'mrkdwn',
    'new',
  ];
  const { list } = fc.letrec<any>((tie) => ({
    list: fc.array(tie('node'), { maxLength: 3 }),
    node: fc
      .tuple(
        fc.constantFrom(...types),
        fc.dictionary(fc.constantFrom(...keys), fc.oneof({ maxDepth: 3 }, fc.jsonValue({ maxDepth: 1 }), tie('list')), {
          maxKeys: 3,
        }),
      )
      .map(([type, more]) => ({ type, ...more })),
  }));
  fc.assert(
    fc.property(list, (blocks) => {
      expect(toPlainText(contentOf({ text: 'fallback', blocks, attachments: blocks })).trim()).not.toBe('');
    }),
  );
});

test("the notification's text stays within what an edit may have", () => {
  for (const unit of ['&', '語']) expect(Buffer.byteLength(toFallback([unit.repeat(4000)]))).toBeLessThanOrEqual(4000);
});

test("reads a person's rich text, and not its mrkdwn twin", () => {
  const blocks = richText(
    section(
      text('*not bold* '),
      { type: 'emoji', name: '+1', skin_tone: 4 },
      { type: 'color', value: '#fff' },
      text('\n'),
    ),
    { type: 'rich_text_list', style: 'ordered', elements: [section(text('one', { bold: true }))] },
  );
  expect(read({ text: '*not bold*', blocks })).toBe('*not bold* 👍🏽#fff<p list="0">1. <b>one</b></p>');
});

test("reads a bot's blocks", () => {
  const plain = (text: string) => ({ type: 'plain_text', text });
  const blocks = [
    { type: 'header', text: plain('Build') },
    { type: 'section', text: { type: 'mrkdwn', text: '*passed*' }, fields: [plain('*main*')] },
    { type: 'divider' },
    { type: 'context', elements: [{ type: 'image', image_url: 'https://example.org/i.png' }, plain('a'), plain('b')] },
    {
      type: 'actions',
      elements: [
        { type: 'button', text: plain('Log'), url: 'https://example.org/log' },
        { type: 'button', text: plain('Retry') },
      ],
    },
    { type: 'table', rows: [[{ type: 'raw_text', text: 'x' }, richText(section(text('y')))[0]]] },
    { type: 'markdown', text: '**done**' },
    { type: 'image', image_url: 'https://example.org/chart.png', alt_text: 'chart' },
    { type: 'image', image_url: 'https://files.slack.com/files-pri/T1-F1/a.png', alt_text: 'private' },
  ];
  expect(read({ text: 'fallback', blocks })).toBe(
    '<p heading="2"><b>Build</b></p><p><b>passed</b></p><p>*main*</p><p>a b</p>' +
      '<p><a href="https://example.org/log">Log</a></p><p>x | y</p><p><b>done</b></p>' +
      '<img src="https://example.org/chart.png" title="chart"/><p>[image: private]</p>',
  );
});

test("reads a bot's attachments, and leaves out previews of links", () => {
  const attachments = [
    {
      pretext: 'New',
      title: 'Bug',
      title_link: 'https://example.org/1',
      text: '_x_',
      fields: [{ title: 'Count', value: 3 }],
    },
    { fallback: 'only this' },
    { from_url: 'https://example.org', title: 'A preview' },
  ];
  expect(read({ attachments })).toBe(
    '<p>New</p><blockquote><p><a href="https://example.org/1"><b>Bug</b></a></p><p><i>x</i></p>' +
      '<p><b>Count</b>: 3</p></blockquote><p>only this</p>',
  );
});

test('reads forwards, actions and the kinds of file', () => {
  const share = { is_share: true, from_url: 'https://example.org', channel_id: 'C01', ts: TS, text: 'at 5' };
  const forwarded = '<blockquote><p><i>Forwarded</i></p>at 5</blockquote>';
  expect(read({ attachments: [share] })).toBe(forwarded);
  expect(read({ text: 'see', attachments: [{ ...share, channel_id: 'C02' }] })).toBe(`see${forwarded}`);
  expect(read({ subtype: 'me_message', text: 'waves' })).toBe('<i me>waves</i>');
  const files = [
    { id: 'F1', name: 'a.m4a', mimetype: 'audio/mp4', subtype: 'slack_audio', duration_ms: 1500 },
    { id: 'F2', mode: 'external', title: 'Plan', external_url: 'https://example.org/plan' },
    { id: 'F3', mode: 'hidden_by_limit' },
    { id: 'F4', mode: 'tombstone' },
  ];
  expect(read({ files })).toBe(
    '<audio src="internal:F1" title="a.m4a" duration="1.5" voice/><p><a href="https://example.org/plan">Plan</a></p><p>[file]</p>',
  );
});

test.each([
  ['+1', '👍'],
  ['+1::skin-tone-6', '👍🏿'],
  ['heart', '❤️'],
  ['flag-nl', '🇳🇱'],
  ['saluting_face', '🫡'],
  ['partycat', ':partycat:'],
])('the emoji %s is %s', (name, id) => {
  expect([toEmoji(name).id, nameOfEmoji(id), nameOfEmoji(id.replace('\ufe0f', ''))]).toEqual([id, name, name]);
});

test('an id keeps its last digit past 2^53 microseconds', () => {
  expect([tsAfter('9999999998.999999'), tsAfter('9007199254.740992')]).toEqual([
    '9999999999.000000',
    '9007199254.740993',
  ]);
  expect([timeOf('1700000000.123999'), tsAt(1700000000123)]).toEqual([1700000000123, '1700000000.123000']);
});

test("only Slack's own hosts count as Slack's", () => {
  const hosts = [
    'https://files.slack.com',
    'http://files.slack.com',
    'https://notslack.com',
    'https://slack.com.example',
  ];
  expect(hosts.map((url) => isSlacks(new URL(url), 'https://slack.com/api'))).toEqual([true, false, false, false]);
});
