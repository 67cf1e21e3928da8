import { createRequire } from 'node:module';
import type Driver from 'better-sqlite3';

const require = createRequire(import.meta.url);

/**
 * Version 13 needs Node 22. Version 12, if compiled against the headers of Node 24.19 or later, aborts the process when
 * a statement is garbage-collected.
 */
function load(): typeof Driver {
  if (Number.parseInt(process.versions.node, 10) < 22) return require('better-sqlite3');
  try {
    const Newer: typeof Driver = require('better-sqlite3-13');
    // It is optional, and its binary is loaded only now.
    new Newer(':memory:').close();
    return Newer;
  } catch {
    return require('better-sqlite3');
  }
}

export const Sqlite = load();
