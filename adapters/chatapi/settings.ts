import { z } from 'zod';
import { claimsIn, section, setting } from '../../src/kit/index.js';

const Claims = z.object({ sub: z.string().min(1) });

const subjectOf = (token: string) => claimsIn(token, Claims)?.sub;

const userId = setting.text.regex(/^\P{Cc}*$/u, 'must be one line, without control characters');

export const Settings = section({
  api_url: setting.address.describe('The server. Its WebSocket is `/ws` there.'),
  jwt_secret: setting.password.optional().describe('From v0.1.7 on. Roomspan signs its own tokens with it.'),
  token: setting.secret
    .refine(subjectOf, 'must be a JWT with a sub claim')
    .optional()
    .describe('Instead of `jwt_secret`: a JWT that your application issued. Once it expires, messages wait.'),
  api_key: setting.secret.optional().describe("Instead of `jwt_secret`, up to v0.1.6: the tenant's key."),
  user_id: userId
    .optional()
    .meta({ description: "Roomspan's user. With `token` it is the token's `sub`.", default: 'roomspan' }),
  sender_prefix: userId
    .optional()
    .describe('With `bridge:`, Ann\'s copies come from the user `bridge:Ann`, not as "Ann: text".'),
  poll_every: setting.pollEvery
    .prefault('1m')
    .describe('How often history is checked for a message whose frame the server dropped.'),
})
  .refine(({ jwt_secret, token, api_key }) => [jwt_secret, token, api_key].filter(Boolean).length === 1, {
    error: 'needs exactly one of jwt_secret, token and api_key (which is for servers up to v0.1.6)',
  })
  .refine(({ token, user_id }) => !(token && user_id), { path: ['user_id'], error: 'comes from token; leave it out' })
  .refine(({ token, sender_prefix }) => !(token && sender_prefix), {
    path: ['sender_prefix'],
    error: 'needs jwt_secret or api_key, since a token posts as one user only',
  })
  .meta({ pacing: 'Roomspan also waits as long as `Retry-After` says.' });
export type Settings = z.infer<typeof Settings>;

export const selfIdOf = ({ token, user_id }: Settings) => (token && subjectOf(token)) || user_id || 'roomspan';
