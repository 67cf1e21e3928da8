const STATUS_OF = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  unknown_login: 403,
  not_found: 404,
  unknown_method: 404,
  unsupported_method: 404,
  method_not_allowed: 405,
  too_large: 413,
  rate_limited: 429,
  internal: 500,
  unavailable: 503,
  outcome_unknown: 504,
} as const;

export type ErrorCode = keyof typeof STATUS_OF;

/** An error whose message is meant for the caller. */
export class ApiError extends Error {
  readonly status: number;

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
    this.status = STATUS_OF[code];
  }
}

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
