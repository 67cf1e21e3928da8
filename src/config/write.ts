import { Document, isMap, isScalar } from 'yaml';
import { SetupError } from '../base/errors.js';
import { envLine } from './env-file.js';

/** A value that goes to .env. Without `variable`, it is named after its place below `accounts`. */
export class Secret {
  constructor(
    readonly value: string,
    readonly variable?: string,
  ) {}
}

/** `name`, or if that is taken, the first of `name-2`, `name-3`… that is not. */
export function unusedName(name: string, isTaken: (name: string) => boolean, joint = '-'): string {
  let candidate = name;
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}${joint}${number}`;
  return candidate;
}

interface Leaves {
  secret(secret: Secret, path: string[]): string;
  scalar(value: unknown): unknown;
}

/** Settings as plain data, without what is unset or empty. */
export function plain(value: unknown, leaves: Leaves, path: string[] = []): unknown {
  if (value instanceof Secret) return leaves.secret(value, path);
  if (typeof value !== 'object' || value === null) return value === undefined ? undefined : leaves.scalar(value);
  const entries = [...(value instanceof Map ? value : Object.entries(value))]
    .map(([key, inner]): [string, unknown] => [key, plain(inner, leaves, [...path, key])])
    .filter(([, inner]) => inner !== undefined);
  if (entries.length === 0) return undefined;
  return Array.isArray(value) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
}

export function variableFor(path: string[]): string {
  return path
    .join('_')
    .replace(/\W+/g, '_')
    .replace(/_+/g, '_')
    .replace(/^(?=\d)/, '_')
    .toUpperCase();
}

function addComments(node: unknown, comments: ReadonlyMap<string, string>, above = ''): void {
  for (const [index, { key, value }] of (isMap(node) ? node.items : []).entries()) {
    if (!isScalar(key)) continue;
    const path = `${above}${key.value}`;
    key.commentBefore = comments.get(path)?.replace(/^/gm, ' ');
    key.spaceBefore = comments.has(path) && index > 0 && isMap(value);
    addComments(value, comments, `${path}.`);
  }
}

/**
 * The config's text, and the lines to add to a `.env` that has `variables`. None of those is changed. `comments` are
 * by the dotted path of the key that they stand above.
 */
export function writeConfig(
  data: object,
  variables: ReadonlyMap<string, string>,
  comments: ReadonlyMap<string, string> = new Map(),
): { config: string; env: string[] } {
  const known = new Map(variables);
  const env: string[] = [];
  const secret = ({ value, variable }: Secret, [, ...path]: string[]) => {
    const name = unusedName(variable ?? variableFor(path), (name) => (known.get(name) ?? value) !== value, '_');
    const line = envLine(name, value);
    if (!line) throw new SetupError(`${path.join('.')}: this secret cannot stand on one line of .env`);
    if (!known.has(name)) env.push(line);
    known.set(name, value);
    return `\${${name}}`;
  };
  // Every value is read as text, so digits need no quotes, but what looks like a variable has to be escaped.
  const scalar = (value: unknown) => String(value).replace(/\$\{[^{}\n]*\}/g, '$$$&');
  const options = { schema: 'failsafe', customTags: ['null' as const], aliasDuplicateObjects: false };
  const document = new Document(plain(data, { secret, scalar }), options);
  addComments(document.contents, comments);
  return { config: document.toString({ lineWidth: 0 }), env };
}
