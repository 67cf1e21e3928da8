import { fileURLToPath } from 'node:url';

export const DEFAULT_CONFIG = 'roomspan.yaml';

/** A file that ships with the package. This module runs from dist/src/cli. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../../${path}`, import.meta.url));
}
