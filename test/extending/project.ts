import { cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../support/basics.js';

export function folderWith(files: Record<string, string | object>): string {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries({ 'package.json': { type: 'module' }, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

/** An author's folder, with copies of the built Roomspan and of zod that are not the ones under test. */
export function project(files: Record<string, string | object> = {}): string {
  const folder = folderWith(files);
  const [ours, theirs] = [realpathSync('node_modules'), join(folder, 'node_modules')];
  for (const part of ['package.json', 'dist']) cpSync(part, join(theirs, 'roomspan', part), { recursive: true });
  cpSync(join(ours, 'zod'), join(theirs, 'zod'), { recursive: true, filter: (path) => !/\/zod\/src$/.test(path) });
  symlinkSync(ours, join(theirs, 'roomspan', 'node_modules'));
  symlinkSync(join(ours, 'vitest'), join(theirs, 'vitest'));
  return folder;
}
