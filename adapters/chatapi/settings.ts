import { z } from 'zod';
import { claimsIn, section, setting } from '../../src/adapter/index.js';

const Claims = z.object({ sub: z.string().min(1) });

const subjectOf = (token: string) => claimsIn(token, Claims)?.sub;

const userId = setting.text.regex(/^\P{Cc}*$/u, 'must be one line, without control characters');

export const Settings = section({
  api_url: setting.address,
  jwt_secret: setting.password.optional(),
  token: setting.secret.refine(subjectOf, 'must be a JWT with a sub claim').optional(),
  /** A tenant's key, up to v0.1.6. */
  api_key: setting.secret.optional(),
  user_id: userId.optional(),
  sender_prefix: userId.optional(),
  poll_every: setting.pollEvery.default(60_000),
})
  .refine(({ jwt_secret, token, api_key }) => [jwt_secret, token, api_key].filter(Boolean).length === 1, {
    error: 'needs exactly one of jwt_secret, token and api_key (which is for servers up to v0.1.6)',
  })
  .refine(({ token, user_id }) => !(token && user_id), { path: ['user_id'], error: 'comes from token; leave it out' })
  .refine(({ token, sender_prefix }) => !(token && sender_prefix), {
    path: ['sender_prefix'],
    error: 'needs jwt_secret or api_key, since a token posts as one user only',
  });
export type Settings = z.infer<typeof Settings>;

export const selfIdOf = ({ token, user_id }: Settings) => (token && subjectOf(token)) || user_id || 'roomspan';
