import type { Request, Response } from 'express';

export function bearerToken(request: Request): string | undefined {
  return request.get('authorization')?.match(/^Bearer +(\S+)$/i)?.[1];
}

const fallbacks = new WeakMap<Response, () => void>();

/** Accounts can share a path. One that declines a request leaves the answer to give if no other takes it. */
export function answerIfUnclaimed(response: Response, answer: () => void): void {
  fallbacks.set(response, answer);
}

export function unclaimedAnswer(response: Response): (() => void) | undefined {
  return fallbacks.get(response);
}
