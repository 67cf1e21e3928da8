import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe(
    "The server's address, with `/killrchat` unless a proxy changes that. A proxy has to pass on the WebSocket at `/chat/websocket`.",
  ),
  login: setting.text
    .min(3, 'must have 3 to 20 characters')
    .max(20, 'must have 3 to 20 characters')
    .describe("The bridge's own user. What a person writes with this login does not cross."),
  password: setting.password.describe("That user's password."),
  poll_every: setting.pollEvery
    .prefault('30s')
    .describe('How often history is read for what was not pushed. This also keeps the session from ending.'),
});
export type Settings = z.infer<typeof Settings>;
