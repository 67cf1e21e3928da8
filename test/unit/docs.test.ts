import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { scratchFolder } from '../support/basics.js';

const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const found = (pattern: RegExp) =>
  pages.flatMap((page) => [...readFileSync(page, 'utf8').matchAll(pattern)].map(([, text]) => [page, text]));

test('every link between pages leads to a file', () => {
  const links = found(/\]\((?!https:)([^)#]+)/g);
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter(([page, target]) => !existsSync(join(dirname(page), target)))).toEqual([]);
});

test.each(found(/```yaml\n( *accounts:.*?) *```/gs))('the config in %s is valid', async (_, text) => {
  const file = join(scratchFolder(), 'roomspan.yaml');
  writeFileSync(file, text);
  const environment = { DISCORD_TOKEN: 'd', MATRIX_AS_TOKEN: 'a', MATRIX_HS_TOKEN: 'h' };
  expect((await loadConfig(file, { environment })).accounts).not.toEqual([]);
});
