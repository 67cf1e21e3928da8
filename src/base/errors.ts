/** A fault that the operator can mend. Its message is the whole report; no stack trace is shown. */
export class SetupError extends Error {}

/** The message alone: libraries hang request addresses and headers, secrets included, on their errors. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : 'unknown error';
}

/** A system or library error code, such as ECONNREFUSED, from the error or its causes. */
export function codeOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  return 'code' in error && typeof error.code === 'string' ? error.code : codeOf(error.cause);
}

/** The wording that `causes` has for the error's code, or else the error's own. */
export function explain(error: unknown, causes: Readonly<Record<string, string>>): string {
  return causes[codeOf(error) ?? ''] ?? messageOf(error);
}
