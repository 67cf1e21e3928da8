import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rolldown } from 'rolldown';

const BUILT = 'dist/src/cli/main.js';
const FOLDER = resolve('node_modules/.cache/roomspan-command');
const STAMP = join(FOLDER, 'stamp');

/** Each module goes on finding its files and packages from where it really lies. */
const keepLocations = {
  name: 'keep-locations',
  transform: {
    filter: { code: 'import.meta.url' },
    handler: (code: string, id: string) => code.replaceAll('import.meta.url', JSON.stringify(pathToFileURL(id).href)),
  },
};

async function bundle(): Promise<void> {
  const build = await rolldown({
    input: BUILT,
    platform: 'node',
    // The Matrix adapter works on these through Node's module cache.
    external: ['@vector-im/matrix-bot-sdk', 'matrix-appservice-bridge'],
    plugins: [keepLocations],
    logLevel: 'silent',
  });
  await build.write({ dir: FOLDER, entryFileNames: 'main.mjs', chunkFileNames: '[name]-[hash].mjs', keepNames: true });
  await build.close();
}

/**
 * The quick tests start the command some hundred times, and bundled it starts in half the time. The other suites run it
 * as it is built.
 */
export default async function setup({ provide }: any) {
  if (!existsSync(BUILT)) return;
  const stamp = String(statSync(BUILT).mtimeMs);
  if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== stamp) {
    rmSync(FOLDER, { recursive: true, force: true });
    await bundle();
    writeFileSync(STAMP, stamp);
  }
  provide('bundledCommand', join(FOLDER, 'main.mjs'));
}
