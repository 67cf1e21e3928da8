import { z } from 'zod';
import { section, setting } from '../../src/adapter/index.js';

const field = (usual: string) =>
  setting.text.regex(/^[^.]+(\.[^.]+)*$/, 'must be the name of a field, or a path such as user.name').default(usual);

/** The wiki describes neither a message nor a room, so every default here is a guess. */
const Fields = section({
  post_room: setting.text.default('room_id'),
  post_text: setting.text.default('text'),
  id: field('id'),
  user_id: field('user_id'),
  login: field('login'),
  text: field('text'),
  date: field('date'),
  room_id: field('id'),
  room_name: field('name'),
});
export type Fields = z.infer<typeof Fields>;

function offsetMs(offset: string): number {
  return -Date.parse(`1970-01-01T00:00:00${offset}`);
}

export const Settings = section({
  api_url: setting.address,
  login: setting.text,
  password: setting.password,
  /** For a server that does not tell it at login. */
  user_id: setting.text.optional(),
  poll_every: setting.pollEvery.default(5000),
  get_arguments: z.enum(['body', 'query']).default('body'),
  utc_offset: setting.text
    .regex(/^[+-](0\d|1[0-4]):[0-5]\d$/, 'must be an offset such as +05:00')
    .transform(offsetMs)
    .default(0),
  fields: Fields.prefault({}),
});
export type Settings = z.infer<typeof Settings>;
