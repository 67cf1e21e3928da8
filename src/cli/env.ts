import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { explain, SetupError } from '../base/errors.js';
import { readEnvFile } from '../config/env-file.js';

/** The environment goes before .env, so a name that it holds is taken too, unless it holds one of `ownSecrets`. */
export function takenVariables(file: string, ownSecrets: string[] = []): Map<string, string> {
  const variables = readEnvFile(file);
  for (const [name, value = ''] of Object.entries(process.env)) {
    const isFree = variables.has(name) ? value === variables.get(name) : ownSecrets.includes(value);
    if (!isFree) variables.set(name, '\n');
  }
  return variables;
}

export function addToEnvFile(file: string, lines: string[]): void {
  try {
    const before = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
    if (before.includes(0)) throw new Error('it is UTF-16; save it as UTF-8');
    const start = before.length > 0 && before.at(-1) !== 0x0a ? '\n' : '';
    appendFileSync(file, `${start}${lines.join('\n')}\n`, { mode: 0o600 });
  } catch (error) {
    throw new SetupError(`cannot write ${file}: ${explain(error, {})}`);
  }
}
