import type { z } from 'zod';
import { parseJson } from '../../protocol/json.js';

/** What a JSON Web Token says. Only its server can tell whether it is signed right. */
export function claimsIn<T>(token: string, claims: z.ZodType<T>): T | undefined {
  try {
    return claims.parse(parseJson(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()));
  } catch {
    return undefined;
  }
}
