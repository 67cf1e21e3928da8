// How the time to convert and split a message grows with its length, for inputs made to be slow.
// Run `npm run bench:conversion`. It exits 1 if 16 times the input takes more than 64 times as long, where
// linear growth gives 16 and quadratic growth 256.
import { ADAPTERS } from '../dist/adapters/index.js';
import { fromIrcText } from '../dist/adapters/irc/inbound.js';
import { fromStoatText } from '../dist/adapters/stoat/inbound.js';
import { fromHtml } from '../dist/src/markup/html-in.js';
import { lower } from '../dist/src/markup/lower.js';
import { fromMarkdown } from '../dist/src/markup/markdown-in.js';
import { CONTENT_LIMITS, parseContent } from '../dist/src/protocol/parse.js';
import { Cutter } from '../dist/src/relay/fit.js';

const LARGEST_EVENT = 65_536;
const MOST_GROWTH = 64;
/** A shorter time is too unsteady to compare. */
const SHORTEST_MS = 20;

const signs = [...'*_~`|\\<>[]()#-:@&$!1. \n'];
const pairs = signs.flatMap((first) => signs.map((second) => first + second));
const MARKDOWN = [
  ...pairs,
  ...signs.map((sign) => `${sign}a `),
  '**a*',
  '*a**',
  '__a_',
  '``a`',
  '||\\',
  '[a](<http://',
  '[a](http://(',
  'http://.',
  '- a\n',
  '> > ',
  '<@1',
  '*a ** ',
];
const HTML = [
  '<b>',
  '<b>a</b>',
  '<p>',
  '<br>',
  '<ul><li>',
  '<li>a',
  '<a href="x">',
  '&amp;',
  '\n',
  ' ',
  '<pre>',
  '<blockquote>',
  '<table><tr><td>',
  '</b>',
  '<div>',
];
const CODES = ['\x02a', '\x02\x1da\x1f', '\x0301,01a\x03b', 'a'];
const ELEMENTS = [
  `<a href="https://a.example/${'x'.repeat(900)}">a</a>`,
  ...[
    'a',
    'word ',
    'a\n',
    ' ',
    '\n',
    '*_',
    '\\',
    '日',
    '👩‍👩‍👧',
    'e\u0301\u0301',
    '@everyone',
    'https://a.example/x ',
    'http://',
    'http://.',
    '1. ',
  ],
  ...[
    '<b>a</b><i>b</i>',
    '<at name="a"/>',
    '<a href="https://a.example">a</a>',
    '<p>a</p>',
    '<li>a</li>',
    '<code>`</code>',
    '<br/>',
    '<blockquote>a</blockquote>',
  ],
];

async function writerFor(name) {
  const { formats, length } = (await ADAPTERS.get(name)()).capabilities;
  return (source) => {
    const cutter = new Cutter(lower(parseContent(source), formats), length);
    const ends = [];
    for (let part = cutter.next(ends, []); part; part = cutter.next(ends, [])) ends.push(part.end);
  };
}

function timeOf(convert, unit, size) {
  const input = `a${unit.repeat((size - 2) / unit.length)}a`;
  const once = () => {
    const start = performance.now();
    convert(input);
    return performance.now() - start;
  };
  // The best of several, unless one is long enough to be steady.
  const times = [once()];
  while (times.length < 5 && times.reduce((sum, time) => sum + time) < 1000) times.push(once());
  return Math.min(...times);
}

const conversions = [
  ['reading Discord', fromMarkdown, MARKDOWN, LARGEST_EVENT],
  ['reading Stoat', fromStoatText, MARKDOWN, LARGEST_EVENT],
  ['reading Matrix', fromHtml, HTML, LARGEST_EVENT],
  ['reading IRC', fromIrcText, CODES, LARGEST_EVENT],
];
for (const name of ['discord', 'stoat', 'matrix', 'irc']) {
  conversions.push([`writing and splitting for ${name}`, await writerFor(name), ELEMENTS, CONTENT_LIMITS.length]);
}

for (const [name, convert, units, size] of conversions) {
  const runs = units.map((unit) => {
    const [sixteenth, whole] = [timeOf(convert, unit, size / 16), timeOf(convert, unit, size)];
    return { unit: JSON.stringify(unit.slice(0, 40)), whole, growth: whole < SHORTEST_MS ? 0 : whole / sixteenth };
  });
  const [slowest, steepest] = ['whole', 'growth'].map((key) => runs.toSorted((a, b) => b[key] - a[key])[0]);
  const growth = steepest.growth
    ? `${steepest.growth.toFixed(1)} times a sixteenth of it (${steepest.unit})`
    : 'too quick to compare';
  process.stdout.write(
    `${name}: ${units.length} inputs of ${size}; slowest ${Math.round(slowest.whole)} ms (${slowest.unit}); ${growth}\n`,
  );
  if (steepest.growth > MOST_GROWTH) process.exitCode = 1;
}
