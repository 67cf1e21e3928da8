import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { readFile, writeFile } from '../../src/media/chunks.js';
import { Store } from '../../src/store/store.js';
import { scratchFolder } from '../support/basics.js';

const MB = 1024 * 1024;

test('a file comes back whole, however its pieces fall on the chunks', async () => {
  const store = await Store.open(join(scratchFolder(), 'roomspan.db'));
  onTestFinished(() => store.close());
  const sizes = fc.array(fc.constantFrom(0, 1, 65_536, MB - 1, MB, MB + 1, 2 * MB), { maxLength: 3 });
  const comesBack = fc.asyncProperty(sizes, async (lengths) => {
    const bytes = lengths.map((length) => randomBytes(length));
    const file = await writeFile(store, { type: 'application/zip', bytes });
    expect((await buffer(readFile(store, file).stream)).equals(Buffer.concat(bytes))).toBe(true);
  });
  await fc.assert(comesBack, { numRuns: 15, examples: [[[]], [[MB]], [[MB - 1, 1, 1]]] });
  expect(globalThis.gc).toBeUndefined();
});
