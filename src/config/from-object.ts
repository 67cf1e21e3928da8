import { ConfigError, type Problem } from './problems.js';
import type { Source } from './source.js';

const isPlain = (value: object) => [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** A config that a program gives, with its numbers and flags as the text that a file would have. `label` names it. */
export function sourceOfObject(label: string, config: unknown): Source {
  const problems: Problem[] = [];
  const refuse = (path: string[], cause: string) =>
    void problems.push({ file: label, cause: path.length > 0 ? `${path.join('.')}: ${cause}` : cause });

  function asText(value: unknown, path: string[], around: unknown[]): unknown {
    if (value === null || value === undefined) return undefined;
    if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
      return refuse(path, 'this number is not exact; write a long id as a string');
    }
    if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
    if (around.includes(value)) return refuse(path, 'holds itself');
    const inside = [...around, value];
    if (Array.isArray(value)) return value.map((entry) => asText(entry, path, inside));
    if (typeof value !== 'object' || !isPlain(value)) {
      return refuse(path, 'must be a string, number, boolean, array or plain object');
    }
    return Object.fromEntries(
      Object.entries(value).map(([key, entry]) => [key, asText(entry, [...path, key], inside)]),
    );
  }

  const data = asText(config, [], []);
  if (problems.length > 0) throw new ConfigError(problems);
  return { data, lineOf: () => 0 };
}
