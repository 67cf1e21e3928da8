import { existsSync } from 'node:fs';
import { ConfigError, type Problem } from './problems.js';
import { readText } from './read-text.js';

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/;
const QUOTED = /^(["'])(.*?)\1\s*(?:#.*)?$/;

/** Undefined if a quote is not closed. */
function readValue(written: string): string | undefined {
  const value = written.trim();
  return QUOTED.exec(value)?.[2] ?? (/^["']/.test(value) ? undefined : written.replace(/\s#.*/, '').trim());
}

/** The line that `readEnvFile` reads as this value, if there is one. */
export function envLine(name: string, value: string): string | undefined {
  const forms = [...(/^[\w.:/@+=-]*$/.test(value) ? [value] : []), `'${value}'`, `"${value}"`, value];
  const written = /[\p{Cc}\p{Zl}\p{Zp}\ufffd]/u.test(value)
    ? undefined
    : forms.find((form) => readValue(form) === value);
  return written === undefined ? undefined : `${name}=${written}`;
}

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
    const value = readValue(written);
    if (!name) problems.push({ file, line: index + 1, cause: 'expected NAME=value' });
    else if (value === undefined) problems.push({ file, line: index + 1, cause: `${name}: the quote is not closed` });
    else variables.set(name, value);
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return variables;
}
