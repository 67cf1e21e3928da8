// Imports nothing, so that the live tests' global set-up can use it too.

export const DOMAIN = 'example.org';

export const matrixAccount = (homeserver: string) => ({
  adapter: 'matrix',
  homeserver,
  domain: DOMAIN,
  as_token: 'as-token-must-stay-secret',
  hs_token: 'hs-token-must-stay-secret',
});
