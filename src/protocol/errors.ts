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
