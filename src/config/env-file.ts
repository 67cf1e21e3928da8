import { existsSync } from 'node:fs';
import { ConfigError, type Problem } from './problems.js';
import { readText } from './read-text.js';

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/;
const QUOTED = /^(["'])(.*?)\1\s*(?:#.*)?$/;

/** Node's own reader skips a faulty line without a word and cuts a secret at its first `#`. */
export function readEnvFile(file: string): Map<string, string> {
  const variables = new Map<string, string>();
  if (!existsSync(file)) return variables;
  const problems: Problem[] = [];
  const lines = readText(file)
    .split('\n')
    .map((line) => line.trim());
  for (let index = 0; index < lines.length; index++) {
    const text = lines[index] ?? '';
    if (text === '' || text.startsWith('#')) continue;
    const [, name, written = ''] = ASSIGNMENT.exec(text) ?? [];
    const value = written.trim();
    const quoted = QUOTED.exec(value)?.[2];
    if (!name) problems.push({ file, line: index + 1, cause: 'expected NAME=value' });
    else if (quoted !== undefined) variables.set(name, quoted);
    else if (/^["']/.test(value)) problems.push({ file, line: index + 1, cause: `${name}: the quote is not closed` });
    else variables.set(name, written.replace(/\s#.*/, '').trim());
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return variables;
}
