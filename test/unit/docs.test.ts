import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { ADAPTERS } from '../../adapters/index.js';
import { loadConfig } from '../../src/config/load.js';
import { FORMATS } from '../../src/markup/lower.js';
import { isStandard, METHOD_NAMES, METHODS } from '../../src/protocol/methods.js';
import { filesIn, linksIn, resolves } from '../reference/links.js';
import { keysOf, settingsPage } from '../reference/page.js';
import { configSchema, type Shape } from '../reference/schema.js';
import { scratchFolder } from '../support/basics.js';

const pages = ['README.md', ...filesIn('docs').filter((name) => name.endsWith('.md'))];
const PAGES: Record<string, string> = { local: 'web-rooms', satori: 'federation' };
const pageOf = (adapter: string) => `${PAGES[adapter] ?? adapter}.md`;
const found = (pattern: RegExp) =>
  pages.flatMap((page) => [...readFileSync(page, 'utf8').matchAll(pattern)].map(([, text]) => [page, text]));

test('every link in the manual leads to a file, and to a heading in it', () => {
  const links = pages.flatMap((page) => linksIn(page).map((link) => ({ page, link })));
  expect(links.length).toBeGreaterThan(200);
  expect(links.filter(({ page, link }) => !resolves(link, page))).toEqual([]);
});

test('every page that the code names exists', () => {
  const files = [
    ...['.ci', 'adapters', 'bench', 'config', 'deploy', 'src', 'test'].flatMap(filesIn),
    ...['Dockerfile', 'biome.json', 'compose.yaml'],
  ];
  const named = files.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/\bdocs\/[\w/-]+\.(?:md|png|svg)(?:#[\w-]+)?/g)].map(([path]) => ({
      file,
      path,
    })),
  );
  expect(named.length).toBeGreaterThan(20);
  expect(named.filter(({ path }) => !resolves(path, 'README.md'))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linksIn('README.md').map((link) => link.split('#')[0]);
  expect(pages.slice(1).filter((page) => !linked.includes(page))).toEqual([]);
});

const PLATFORM_HEADINGS = [
  'Setup',
  'What is bridged',
  'Outages and duplicates',
  'Limits',
  'API notes',
  'How it was tested',
];

test.each([...ADAPTERS.keys()])('the page of %s opens with a config, and has the shared headings in order', (name) => {
  const [opening, ...sections] = readFileSync(`docs/platforms/${pageOf(name)}`, 'utf8').split(/^## /m);
  const headings = sections.map((section) => section.split('\n')[0]);
  expect(opening).toContain(`adapter: ${name}\n`);
  expect(headings).toEqual(PLATFORM_HEADINGS.filter((heading) => headings.includes(heading)));
  expect(headings).toEqual(expect.arrayContaining(['Setup', 'Outages and duplicates', 'How it was tested']));
});

const schema = await configSchema();
const fitsSchema = new Ajv({ strictTypes: false }).compile(schema);
/** As an editor reads it. Inside brackets, it cannot read a variable without quotes. */
const faultsIn = (text: string) => (fitsSchema(parse(text, { merge: true })) ? [] : fitsSchema.errors);

function load(text: string, variables = {}) {
  const file = join(scratchFolder(), 'roomspan.yaml');
  writeFileSync(file, text);
  const secrets = [...text.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, `secret-of-${name}`]);
  return loadConfig(file, { environment: { ...Object.fromEntries(secrets), ...variables } });
}

const examples = readdirSync('config')
  .filter((name) => name.endsWith('.yaml'))
  .map((name) => [`config/${name}`, readFileSync(`config/${name}`, 'utf8')]);

test.each([...examples, ...found(/```yaml\n( *(?:server|accounts):.*?) *```/gs)])(
  'the config in %s is valid, for the loader and by the schema',
  async (_, text) => {
    expect((await load(text)).accounts).not.toEqual([]);
    expect(faultsIn(text)).toEqual([]);
  },
);

const irc = (keys: string) => `accounts: { a: { adapter: irc, host: irc.example.org, nick: bot, ${keys} } }`;
const bridge = (keys: string) => `${irc('')}\nbridges: { b: { rooms: ["a/#a"], ${keys} } }`;
const variable = (name: string) => `"\${${name}}"`;

test.each([
  'server: { port: 0, token: 12345, rate_limit: false }',
  `server: { port: ${variable('PORT')}, rate_limit: "\${PORT}/1s" }`,
  'server: { port: "80", host: null, tokens: { a: 1, b: { token: x, read_only: Yes } } }',
  'server:\nstorage:\naccounts:\nbridges:',
  'storage: { keep_files: Forever, keep_events: 1.5 h }\nmedia: { max_file: 8mib }',
  `log: { level: ${variable('LEVEL')} }`,
  irc(`port: 6667, tls: false, tls_verify: ${variable('FLAG')}, password: true, catch_up: 0, rate_limit: Off`),
  irc(`rate_limit: { room: off, account: 30/m }, catch_up: false, sasl: null`),
  `accounts: { a: { adapter: ${variable('ADAPTER')}, token: x }, b: { adapter: revolt, token: y } }`,
  'accounts: { a: { adapter: local, rooms: [1, true], visitors: [1, { room: true, access: read }] } }',
  'accounts: { a: &a { adapter: matrix, homeserver: "HTTP://hs", token: x }, b: { <<: *a, platform: other } }',
  bridge('hold: 0, max_lines: off, as_text: off, label: 7, joins: on, replace: [{ pattern: 1, with: 2 }]'),
])('the loader and the schema both accept %s', async (text) => {
  await load(text, { PORT: '80', LEVEL: 'warn', FLAG: 'no', ADAPTER: 'stoat' });
  expect(faultsIn(text)).toEqual([]);
});

test.each([
  'acounts: {}',
  'accounts: [discord]',
  'server: { port: 70000 }',
  'server: { port: http }',
  'server: { public_url: bridge.example.org }',
  'server: { rate_limit: 100 }',
  'server: { tokens: { a: { read_only: true } } }',
  'storage: { keep_events: 24 }',
  'storage: { keep_events: forever }',
  'media: { max_file: 100 }',
  'log: { level: verbose }',
  'accounts: { a: { token: x } }',
  'accounts: { a: { adapter: discrod, token: x } }',
  'accounts: { a: { adapter: discord } }',
  'accounts: { a: { adapter: discord, token: null } }',
  'accounts: { a: { adapter: discord, token: x, nick: y } }',
  'accounts: { a: { adapter: local, rooms: lobby } }',
  'accounts: { a: { adapter: matrix, homeserver: "http://hs", domain: hs, as_token: x } }',
  'accounts: { a: { adapter: satori, endpoint: "http://hs", user_id: x } }',
  irc('tls: maybe'),
  irc('rate_limit: 5/2s'),
  irc('rate_limit: true'),
  irc('rate_limit: { room: fast }'),
  irc('sasl: { username: x }'),
  `${irc('')}\nbridges: { b: ["a/#a"] }`,
  `${irc('')}\nbridges: { b: { rooms: [] } }`,
  `${irc('')}\nbridges: { b: { rooms: [{ room: "a/#a", direction: inout }] } }`,
  bridge('hold: 2'),
  bridge('as_text: [edit]'),
  bridge('ignore: { bot: true }'),
])('the loader and the schema both refuse %s', async (text) => {
  await expect(load(text)).rejects.toThrow('roomspan.yaml:');
  expect(faultsIn(text)).not.toEqual([]);
});

test('every key has a description', () => {
  const { accounts } = schema.properties;
  const forms = Object.values<Shape>(schema.definitions).flatMap((shape) => shape.anyOf ?? shape);
  const keys = [schema, accounts, ...forms].flatMap((section) => keysOf(section));
  expect(keys.length).toBeGreaterThan(200);
  expect(keys.filter(({ shape }) => !shape.description).map(({ path }) => path)).toEqual([]);
});

test('each default can be written as it is shown', () => {
  const ajv = new Ajv({ strictTypes: false });
  const keys = [schema, ...Object.values<Shape>(schema.definitions)].flatMap((section) => keysOf(section));
  const unfit = keys.filter(({ shape }) => 'default' in shape && !ajv.validate(shape, shape.default));
  expect(unfit.map(({ path }) => path)).toEqual([]);
});

// `npx vitest run docs -u` writes the generated files again.
test('the JSON Schema and the settings reference are those of the code', async () => {
  await expect(`${JSON.stringify(schema, undefined, 2)}\n`).toMatchFileSnapshot('../../config/roomspan.schema.json');
  await expect(settingsPage(schema, (adapter) => `../platforms/${pageOf(adapter)}`)).toMatchFileSnapshot(
    '../../docs/reference/settings.md',
  );
});

test('the table of methods is that of the code', async () => {
  const adapters = await Promise.all([...ADAPTERS.values()].map((load) => load()));
  const rowOf = (name: (typeof METHOD_NAMES)[number]) => {
    const { params, summary, writes } = METHODS[name];
    const { properties = {}, required = [] } = z.toJSONSchema(params, { io: 'input' });
    const names = Object.keys(properties).filter((key) => !key.startsWith('_'));
    const listed = names.map((key) => `\`${key}${required.includes(key) ? '' : '?'}\``).join(' ');
    const able = adapters.filter(({ features }) => features.includes(name)).map((adapter) => adapter.name);
    return `| \`${name}\`${writes ? '' : ' (reads)'} | ${listed} | ${summary} | ${able.length === adapters.length ? 'all' : able.join(', ')} |`;
  };
  const table = (names: typeof METHOD_NAMES) =>
    ['| Method | Parameters | What it does | Adapters |', '| --- | --- | --- | --- |', ...names.map(rowOf)].join('\n');
  await expect(`# Methods

This page is generated from the code. \`?\` marks an optional parameter, and "reads" marks a method that a read-only token
may call. The [API page](api.md) explains requests, \`/v1/openapi.json\` has every type, and each platform's page has notes on
its methods. A login's \`features\` lists the methods that it supports. Any other method returns 404.

## Satori methods

${table(METHOD_NAMES.filter(isStandard))}

## Roomspan methods

${table(METHOD_NAMES.filter((name) => !isStandard(name)))}
`).toMatchFileSnapshot('../../docs/reference/methods.md');
});

test('the table of platforms is that of the adapters', async () => {
  const adapters = await Promise.all([...ADAPTERS.values()].map((load) => load()));
  type Cell = (capabilities: (typeof adapters)[number]['capabilities'], features: string[]) => string | undefined;
  const method =
    (name: string, otherwise: string): Cell =>
    (_, features) =>
      features.includes(name) ? 'yes' : otherwise;
  const rows: [string, Cell][] = [
    [
      'Names',
      ({ names }) =>
        `${{ name: 'no avatar', 'in the text': 'in the text', whole: 'yes' }[names?.shown ?? 'whole']}${names?.longest ? `, up to ${names.longest}` : ''}`,
    ],
    [
      'Length',
      ({ length }) =>
        length
          ? `${length.isOneLine ? `a line of about ${length.max}` : length.max.toLocaleString('en')} ${length.unit}`
          : 'any',
    ],
    ...FORMATS.map((format): [string, Cell] => [
      format[0].toUpperCase() + format.slice(1),
      ({ formats }) => (formats === 'elements' || formats.includes(format) ? 'yes' : 'as text'),
    ]),
    ['Actions (/me)', ({ actions }) => (actions ? 'yes' : 'italic')],
    [
      'Files',
      ({ files, formats }) =>
        files
          ? `${files.perMessage} a message, up to ${Math.round(files.maxBytes / 1024 ** 2)} MB each`
          : formats === 'elements'
            ? 'yes'
            : 'links',
    ],
    ['Spoiler files', ({ files }) => (files?.hidesSpoilers ? 'hidden' : 'labelled')],
    [
      'Custom emoji',
      ({ customEmoji, formats }) =>
        customEmoji
          ? { matched: 'of the same name', uploaded: 'the image' }[customEmoji]
          : formats === 'elements'
            ? 'yes'
            : 'as text',
    ],
    ['Replies', ({ replies }) => (replies ? { native: 'yes', linked: 'quoted, with a link' }[replies] : 'quoted')],
    ['Threads', ({ threads }) => (threads ? 'yes' : 'labelled')],
    ['Edits', method('message.update', 'new message')],
    ['Deletes', method('message.delete', 'notice')],
    ['Reactions', method('reaction.create', 'notice')],
    ['Pins', method('pin.create', 'notice')],
    ['Typing', method('typing.create', 'no')],
  ];
  const reading: [string, Cell][] = [
    [
      'Works as',
      ({ receives }, features) =>
        receives === false ? 'send only' : features.includes('message.create') ? 'both ways' : 'read only',
    ],
  ];
  const line = (cells: unknown[]) => `| ${cells.join(' | ')} |`;
  const tableOf = (some: typeof adapters) =>
    [
      line(['', ...some.map(({ name }) => `[\`${name}\`](${pageOf(name)})`)]),
      line(['---', ...some.map(() => '---')]),
      line(['Tested against', ...some.map(({ verified }) => verified)]),
      ...reading.map(([name, cell]) =>
        line([name, ...some.map(({ capabilities, features }) => cell(capabilities, features))]),
      ),
      ...rows.map(([name, cell]) =>
        line([
          name,
          ...some.map(({ capabilities, features }) =>
            features.includes('message.create') ? cell(capabilities, features) : '',
          ),
        ]),
      ),
    ].join('\n');
  const tables = Array.from({ length: Math.ceil(adapters.length / 5) }, (_, n) =>
    tableOf(adapters.slice(5 * n, 5 * n + 5)),
  );
  await expect(`# Platforms

This page is generated from what each adapter declares. It shows how content from other rooms appears on each platform.
Select an adapter's name for its setup page. [What is bridged](../guide/messages.md) explains the fallbacks.

| Entry | Meaning |
| --- | --- |
| server | Tested against the real server. The platform's page says whether once or in every CI run. |
| stand-in | Tested only against a local imitation, written from source or a specification. |
| document | Tested only against a local imitation, written from a partial document. |
| as text | Written as plain text. |
| labelled | Marked with a text label. |
| new message | An edit is posted as a new message. |
| notice | Roomspan posts a line that describes the change. |

Matrix, Stoat and IRC servers report their own limits, which override those below. A \`satori\` account forwards
everything that the remote login supports.

${tables.join('\n\n')}
`).toMatchFileSnapshot('../../docs/platforms/README.md');
});
