import type { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  api_url: setting.address.describe('The server. Its WebSocket is `/ws` there.'),
  username: setting.text
    .default('roomspan')
    .describe("Roomspan's user name. Without `api_key`, the server adds a number if the name is taken."),
  api_key: setting.secret
    .optional()
    .describe(
      "The server's `AdminAPIKey`, which gets a token for each login. Needed for `nick`, `avatar`, `operator` and `vip`, and where JWT is strict.",
    ),
  nick: setting.text.optional().describe('The name under which Roomspan is shown.'),
  avatar: setting.text.optional().describe('The picture with which Roomspan is shown.'),
  operator: setting.flag
    .default(false)
    .describe('Logs in as an operator. Without it, removing a copy from an earlier connection becomes a dead letter.'),
  vip: setting.flag.default(false).describe('For VIP channels.'),
  photos: setting.flag
    .default(true)
    .describe('`false` sends pictures as links. The server itself ignores `PermitPhotos`.'),
  website_url: setting.address
    .optional()
    .describe("The server's `WebsiteURL`. Without it, avatars with relative URLs are not bridged."),
})
  .refine(({ api_key, nick, avatar, operator, vip }) => api_key || !(nick || avatar || operator || vip), {
    error: 'nick, avatar, operator and vip are part of a signed login, and need api_key',
  })
  .meta({ pacing: 'The default is a guess. The server has no limit, but drops chatters who fall 32 frames behind.' });
export type Settings = z.infer<typeof Settings>;
