import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { z } from 'zod';
import { codeOf } from '../../base/errors.js';

const IMPORT_CONDITIONS = ['node', 'import', 'default'];
const Entries = z.record(z.string(), z.unknown());

export const isPath = (specifier: string) => /^\.\.?([/\\]|$)/.test(specifier) || isAbsolute(specifier);

function importTarget(target: unknown): string | undefined {
  if (typeof target === 'string') return target;
  return Object.entries(Entries.safeParse(target).data ?? {})
    .map(([condition, inner]) => (IMPORT_CONDITIONS.includes(condition) ? importTarget(inner) : undefined))
    .find((file) => file !== undefined);
}

/** For a package that exports only to `import`. Node resolves from a folder of one's choice only as `require` would. */
function importOnlyEntry(specifier: string, moduleFolders: string[]): string | undefined {
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const root = moduleFolders.map((folder) => join(folder, name)).find((path) => existsSync(join(path, 'package.json')));
  if (!root) return undefined;
  const { exports } = Entries.parse(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')));
  const target = importTarget(Entries.safeParse(exports).data?.[`.${subpath}`] ?? (subpath ? undefined : exports));
  return target && join(root, target);
}

/** The file that a path or a package's name stands for, seen from `folder`. Undefined if there is none. */
export function locateModule(specifier: string, folder: string): string | undefined {
  const lookup = createRequire(resolve(folder, 'index.js')).resolve;
  try {
    const found = lookup(specifier);
    // Node's own modules resolve to their names.
    return isAbsolute(found) ? found : undefined;
  } catch (error) {
    if (codeOf(error) === 'MODULE_NOT_FOUND') return undefined;
    const isUnexported = codeOf(error) === 'ERR_PACKAGE_PATH_NOT_EXPORTED';
    const entry = isUnexported && importOnlyEntry(specifier, lookup.paths(specifier) ?? []);
    if (!entry) throw error;
    return entry;
  }
}
