import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import * as kit from '../../src/kit/public.js';
import * as contract from '../contract/public.js';
import { roomspan } from '../support/command.js';
import { runNode, runVitest, TINYCHAT_PASSES, writeExamples } from '../support/extending.js';
import { project } from './project.js';

function examples(): string {
  const folder = project();
  writeExamples(folder);
  return folder;
}

test("the page's adapter passes the page's test", { timeout: 180_000 }, async () => {
  expect(await runVitest(examples())).toEqual(TINYCHAT_PASSES);
});

test("the page's config is valid, from any working directory", async () => {
  const env = { TINYCHAT_URL: 'http://127.0.0.1:1', TINYCHAT_TOKEN: 'secret' };
  const { code, stdout } = await roomspan(['check', '--config', `${examples()}/roomspan.yaml`], { env }).ended;
  expect([code, stdout]).toEqual([0, expect.stringContaining('is valid: 2 accounts, 1 bridge')]);
});

test("the page's program prints nothing but its own line, and ends by itself", async () => {
  expect(await runNode(examples(), 'embed.js')).toEqual({ code: 0, stdout: 'Hello\n', stderr: '' });
});

// A name can be added to these lists, but never taken away.
test('the package exports what it has promised, and no more', () => {
  const names = (module: object) => Object.keys(module).sort().join(' ');
  const types = (file: string) =>
    [
      ...readFileSync(file, 'utf8')
        .replace(/,?\n(?= {2}|\} from)\s*/g, (found) => (found[0] === ',' ? ', ' : ' '))
        .matchAll(/export interface (\w+)|export type \{ (.*) \}|\btype (\w+)(?=,.*\} from| \} from)/g),
    ]
      .filter(({ index, input }) => input.slice(input.lastIndexOf('\n', index) + 1).startsWith('export'))
      .flatMap(([, declared, listed, single]) => (declared ?? listed ?? single).split(', '))
      .sort()
      .join(' ');
  expect(names(JSON.parse(readFileSync('package.json', 'utf8')).exports)).toBe('. ./adapter ./contract ./package.json');
  expect([names(library), types('src/index.ts')]).toEqual(['createRelay', 'Relay RelayOptions']);
  expect([names(contract), types('test/contract/public.ts')]).toEqual(['adapterContract', 'Seen Side']);
  expect([names(kit), types('src/kit/public.ts')]).toEqual([
    'OutcomeUnknown RateLimited Refused Rest Unavailable defineAdapter element escapedPath setting toPlainText',
    'AdapterDefinition Client Content Context Draft Element Posted RoomEvent User',
  ]);
  expect(names(kit.setting)).toBe('address flag password pollEvery port secret socketAddress text');
});
