import { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

export const Settings = section({
  url: setting.address.describe('The socket server, without `/ws`.'),
  api_url: setting.address
    .optional()
    .describe('The REST server. Without it: "Name: text", only the latest history, and no muting.'),
  user_id: setting.text.describe("The user's id, as in Redis. Nothing that this user writes is relayed."),
  token: setting.secret.describe("The user's token, as in Redis."),
  /** A login sets the user's name, and fails without one. */
  name: setting.text.default('Roomspan').describe("The user's name, which each login sets."),
  invisible: setting.flag
    .optional()
    .describe('`true` logs in as invisible, and `false` as visible. Without it, the status stays as it is.'),
  content: z
    .enum(['text', 'json'], 'must be text or json')
    .default('text')
    .describe('`json` if your clients write `{"text": "…"}`.'),
  max_length: setting.text
    .regex(/^[1-9]\d{2,5}$/, 'must be a number from 100 to 999999')
    .transform(Number)
    .optional()
    .meta({
      description: "As in Dino's plugin `limit_msg_length`. Messages are measured in their JSON form.",
      default: 1000,
    }),
  response_format: setting.text
    .regex(/^[^,]+,[^,]+,[^,]+$/, 'must be three keys, such as status_code,data,error')
    .default('status_code,data,error')
    .describe("As in Dino's own settings."),
}).meta({ pacing: "Read Dino's page before you raise it." });
export type Settings = z.infer<typeof Settings>;
