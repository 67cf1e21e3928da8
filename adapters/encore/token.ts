import { z } from 'zod';
import { claimsIn, Id } from '../../src/kit/index.js';

const WARNING_MS = 3 * 86_400_000;
const LAST_DATE_SECONDS = 8.64e12;
const Claims = z.object({ u: Id, e: z.number().min(0).max(LAST_DATE_SECONDS) });

export const RENEW = 'sign in to Encore again, and put the new token in the config';
export const NOT_A_TOKEN = `token is not a JWT that names an Encore user; ${RENEW}`;

export const claimsOf = (token: string) => claimsIn(token, Claims);

/** Encore cannot refresh a token, so the operator has to be told in time. */
export function tokenWarning(token: string): string | undefined {
  const claims = claimsOf(token);
  if (!claims) return NOT_A_TOKEN;
  const end = new Date(claims.e * 1000);
  const leftMs = end.getTime() - Date.now();
  if (leftMs > WARNING_MS) return undefined;
  return `the token ${leftMs > 0 ? 'expires' : 'expired'} at ${end.toISOString()}; ${RENEW}`;
}
