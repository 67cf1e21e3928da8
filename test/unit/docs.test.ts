import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { ADAPTERS } from '../../adapters/index.js';
import { loadConfig } from '../../src/config/load.js';
import { FORMATS } from '../../src/markup/lower.js';
import { isStandard, METHOD_NAMES, METHODS } from '../../src/protocol/methods.js';
import { scratchFolder } from '../support/basics.js';

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const PAGES: Record<string, string> = { local: 'web-rooms', satori: 'federation' };
const found = (pattern: RegExp) =>
  pages.flatMap((page) => [...readFileSync(page, 'utf8').matchAll(pattern)].map(([, text]) => [page, text]));

test('every link between pages leads to a file', () => {
  const links = found(/\]\((?!https:)([^)#]+)/g);
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter(([page, target]) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

test.each(found(/```yaml\n( *(?:server|accounts):.*?) *```/gs))('the config in %s is valid', async (_, text) => {
  const file = join(scratchFolder(), 'roomspan.yaml');
  writeFileSync(file, text);
  const variables = [...text.matchAll(/\$\{(\w+)\}/g)];
  const environment = Object.fromEntries(variables.map(([, name]) => [name, `secret-of-${name}`]));
  expect((await loadConfig(file, { environment })).accounts).not.toEqual([]);
});

// `npx vitest run docs -u` writes the generated pages again.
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

This page is generated from the code. \`?\` marks an optional parameter, and "reads" what a read-only token may call. The
[API page](api.md) says how to call, \`/v1/openapi.json\` has every type, and each adapter's page says what a method means
on its platform. A login's \`features\` lists what that login can do; any other method answers 404.

## Satori's

${table(METHOD_NAMES.filter(isStandard))}

## Roomspan's own

${table(METHOD_NAMES.filter((name) => !isStandard(name)))}
`).toMatchFileSnapshot('../../docs/methods.md');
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
    ['Edits', method('message.update', 'repeated')],
    ['Deletes', method('message.delete', 'told')],
    ['Reactions', method('reaction.create', 'told')],
    ['Pins', method('pin.create', 'told')],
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
      line(['', ...some.map(({ name }) => `[\`${name}\`](${PAGES[name] ?? name}.md)`)]),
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

This page is generated from what each adapter declares. It says how things are shown there when they come from another
room; [What crosses](messages.md) has the details. Matrix, Stoat and IRC servers tell their own limits, which then hold.
A \`satori\` account passes everything on, as far as its server's login can take it.

${tables.join('\n\n')}
`).toMatchFileSnapshot('../../docs/platforms.md');
});
