import { createHash, timingSafeEqual } from 'node:crypto';
import type { Request, Response } from 'express';

export function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Compares in a time that tells nothing about either secret. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(sha256(given), sha256(expected));
}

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
