import type { z } from 'zod';
import { nearest, suggest } from '../base/suggest.js';
import { ConfigError, type Problem } from './problems.js';
import type { Path, Source } from './source.js';

export const NEEDS_VALUE = 'a value is needed here';

const SHAPES: Record<string, string> = {
  string: 'a single value',
  array: 'a list',
  object: 'a section of "key: value" lines',
  record: 'a section of "key: value" lines',
};

/** Collects all that is wrong with one file, so that one run reports it. */
export class Checker {
  private readonly problems: Problem[] = [];

  constructor(
    private readonly file: string,
    private readonly source: Source,
  ) {}

  report(path: Path, cause: string, at: Path = path): void {
    const where = path.filter((key) => typeof key === 'string').join('.');
    this.problems.push({ file: this.file, line: this.source.lineOf(at), cause: where ? `${where}: ${cause}` : cause });
  }

  /** `otherKeys` are valid at `path` too, but checked elsewhere. */
  parse<T>(schema: z.ZodType<T>, value: unknown, path: Path, otherKeys: readonly string[] = []): T | undefined {
    const parsed = schema.safeParse(value, { reportInput: true });
    if (parsed.success) return parsed.data;
    const misspelt = new Set<string>();
    for (const issue of parsed.error.issues) {
      if (issue.code !== 'unrecognized_keys') continue;
      const known = [...issue.message.split(' '), ...(issue.path.length === 0 ? otherKeys : [])];
      for (const key of issue.keys) {
        // "token:secret", typed without the space, is one key that holds the secret.
        const shown = key.replace(/([:=]).+/s, '$1…');
        const where = [...path, ...issue.path];
        this.report(where, `unknown key "${shown}"${suggest(shown.replace(/[:=]…/, ''), known)}`, [...where, key]);
        misspelt.add([...issue.path, nearest(key, known)].join('.'));
      }
    }
    for (const issue of parsed.error.issues) {
      const explained = issue.input === undefined && misspelt.has(issue.path.join('.'));
      if (issue.code !== 'unrecognized_keys' && !explained) this.report([...path, ...issue.path], causeOf(issue));
    }
    return undefined;
  }

  fail(): never {
    throw new ConfigError(this.problems);
  }

  get hasProblems(): boolean {
    return this.problems.length > 0;
  }
}

function causeOf(issue: z.core.$ZodIssue): string {
  if (issue.input === undefined) return NEEDS_VALUE;
  if (issue.code === 'invalid_type') return `must be ${SHAPES[issue.expected] ?? issue.expected}`;
  if (issue.code !== 'invalid_value') return issue.message;
  const word = typeof issue.input === 'string' ? issue.input : '';
  return `unknown value "${word}"${suggest(word, issue.values.map(String))}`;
}
