import { SetupError } from '../base/errors.js';

export interface Problem {
  file: string;
  line?: number;
  cause: string;
}

/** Its message has one line for each problem, in the form `file:line: cause`. */
export class ConfigError extends SetupError {
  constructor(problems: Problem[]) {
    const lines = problems
      .toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))
      .map(({ file, line, cause }) => `${file}${line ? `:${line}` : ''}: ${cause}`);
    super([...new Set(lines)].join('\n'));
  }
}
