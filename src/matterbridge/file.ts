import { extname } from 'node:path';
import { parse as parseToml, TomlError } from 'smol-toml';
import { ConfigError } from '../config/problems.js';
import { readText } from '../config/read-text.js';
import { parseSource } from '../config/source.js';
import type { Report } from './report.js';

// matterbridge's own samples have a value without quotes, and a protocol's heading twice.
const EMPTY_SECTION = /^[ \t]*\[[\w-]+\][ \t]*(#.*)?(?=(\n[ \t]*(#.*)?)*\n[ \t]*\[)/;
const UNQUOTED = /^(\s*(\w+)\s*=\s*)([^\s"'[{#\u2018-\u201f][^\s"#]*)\s*(#.*)?$/;

function fromToml(file: string, text: string, report: Report): unknown {
  const lines = text.split('\n');
  for (;;) {
    try {
      return parseToml(lines.join('\n'), { integersAsBigInt: true });
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const { line } = error;
      if (EMPTY_SECTION.test(lines.slice(line - 1).join('\n'))) {
        lines[line - 1] = '';
        continue;
      }
      const [, start, key, value] = UNQUOTED.exec(lines[line - 1] ?? '') ?? [];
      // The message goes on with the lines around it.
      if (!key) throw new ConfigError([{ file, line, cause: error.message.split('\n')[0] ?? '' }]);
      lines[line - 1] = start + JSON.stringify(value);
      report.add('changed', `line ${line}`, `the value of ${key} lacks its quotes, and was read as text`);
    }
  }
}

/** The format goes by the file's name, as in matterbridge. */
export function readMatterbridgeFile(file: string, report: Report): unknown {
  const text = readText(file);
  if (!/^\.(json|ya?ml)$/i.test(extname(file))) return fromToml(file, text, report);
  // matterbridge has no variables, and its replacements use their sign.
  return parseSource(file, text.replace(/\$\{[^{}\n]*\}/g, '$$$&'), new Map()).data;
}
