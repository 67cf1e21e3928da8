import { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

export const Settings = section({
  url: setting.address,
  api_url: setting.address.optional(),
  user_id: setting.text,
  token: setting.secret,
  /** A login sets the user's name, and fails without one. */
  name: setting.text.default('Roomspan'),
  invisible: setting.flag.optional(),
  content: z.enum(['text', 'json'], 'must be text or json').default('text'),
  max_length: setting.text
    .regex(/^[1-9]\d{2,5}$/, 'must be a number from 100 to 999999')
    .transform(Number)
    .optional(),
  response_format: setting.text
    .regex(/^[^,]+,[^,]+,[^,]+$/, 'must be three keys, such as status_code,data,error')
    .default('status_code,data,error'),
});
export type Settings = z.infer<typeof Settings>;
