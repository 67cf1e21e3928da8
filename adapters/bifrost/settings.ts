import type { z } from 'zod';
import { parseSnowflake, section, setting } from '../../src/kit/index.js';

export const isSnowflake = (text: string) => Boolean(parseSnowflake(text));

export const Settings = section({
  api_url: setting.address
    .transform((address) => address.replace(/\/api\/v1$/, ''))
    .describe("The server's address. A proxy has to pass WebSockets on `/socket.io`."),
  user_id: setting.text
    .refine(isSnowflake, "must be a user's id, which is a long number")
    .describe("The bridge's own user. Nothing that this user writes is relayed."),
  ghosts: setting.flag
    .default(true)
    .describe('Makes a Bifrost user, with name and avatar, for each relayed person. If off: "Name: text".'),
  poll_every: setting.pollEvery
    .prefault('30s')
    .describe('How often to look for messages that were posted through the REST API, and so not pushed.'),
});
export type Settings = z.infer<typeof Settings>;
