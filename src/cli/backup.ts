import { resolve } from 'node:path';
import { loadConfig } from '../config/load.js';
import { copyDatabase } from '../store/backup.js';
import { DEFAULT_CONFIG } from './files.js';

export async function backup(
  file: string,
  { config = DEFAULT_CONFIG, force = false }: { config?: string; force?: boolean },
) {
  copyDatabase((await loadConfig(config)).database, resolve(file), force);
  console.log(`The database is copied to ${file}`);
}
