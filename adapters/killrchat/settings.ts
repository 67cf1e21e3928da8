import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe(
    "The server's address, with `/killrchat` unless a proxy changes that. A proxy has to pass on the WebSocket at `/chat/websocket`.",
  ),
  login: setting.text
    .min(3, 'must have 3 to 20 characters')
    .max(20, 'must have 3 to 20 characters')
    .describe("The bridge's own user. Messages written with this login are not bridged."),
  password: setting.password.describe("That user's password."),
  poll_every: setting.pollEvery
    .prefault('30s')
    .describe(
      'How often history is read for messages that the server did not push. This also keeps the session alive.',
    ),
});
export type Settings = z.infer<typeof Settings>;
