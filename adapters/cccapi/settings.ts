import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe('The site that serves `/.well-known/cccapi-host.json`.'),
  discovery: setting.flag
    .default(true)
    .describe(
      'With `off`, `/.well-known/cccapi-host.json` is not read, and `api_url` is the base address of the routes.',
    ),
  token: setting.secret
    .optional()
    .describe('An OAuth2 access token, for topics that are not public. Roomspan cannot get or renew one.'),
  poll_every: setting.pollEvery.prefault('5s').describe('The pause between two reads of a topic.'),
});
export type Settings = z.infer<typeof Settings>;
