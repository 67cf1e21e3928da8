import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { explain, SetupError } from '../base/errors.js';

export const DEFAULT_CONFIG = 'roomspan.yaml';

/** A file that ships with the package. This module runs from dist/src/cli. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url));
}

export { version } from '../version.js';

/** Writes a file that only its owner can read. Other content is replaced only by `force`. */
export function savePrivately(path: string, text: string, force = false): void {
  try {
    if (force || !existsSync(path) || readFileSync(path, 'utf8') === text) {
      writeFileSync(path, text, { mode: 0o600 });
      return;
    }
  } catch (error) {
    throw new SetupError(`cannot write ${path}: ${explain(error, { ENOENT: 'no such folder' })}`);
  }
  throw new SetupError(`${path} exists and has other content; pass --force to replace it`);
}
