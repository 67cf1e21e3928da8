import { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

const field = (usual: string) =>
  setting.text.regex(/^[^.]+(\.[^.]+)*$/, 'must be the name of a field, or a path such as user.name').default(usual);

/** The wiki describes neither a message nor a room, so every default here is a guess. */
const Fields = section({
  post_room: setting.text.default('room_id').describe('Holds the room, as an integer, in `POST /postMessage`.'),
  post_text: setting.text.default('text').describe('Holds the text in `POST /postMessage`.'),
  id: field('id').describe("Holds a message's id. Without one, it is known by its author, date and text."),
  user_id: field('user_id').describe("Holds the id of a message's author. This or `login` is enough."),
  login: field('login').describe("Holds the login of a message's author."),
  text: field('text').describe("Holds a message's text."),
  date: field('date').describe("Holds a message's date, as `YYYY-MM-DD HH:MM:SS`."),
  room_id: field('id').describe("Holds a room's id in `GET /room/index`."),
  room_name: field('name').describe("Holds a room's name in `GET /room/index`."),
});
export type Fields = z.infer<typeof Fields>;

function offsetMs(offset: string): number {
  return 0 - Date.parse(`1970-01-01T00:00:00${offset}`);
}

export const Settings = section({
  api_url: setting.address.describe("The server's address."),
  login: setting.text.describe("The user's login. Spell it as the server does."),
  password: setting.password.describe("That user's password."),
  user_id: setting.text
    .optional()
    .describe(
      "The user's id, by default from the login. Needed if messages name their author only by id, and `/auth` does not tell it.",
    ),
  poll_every: setting.pollEvery.prefault('5s').describe('The pause between two reads of a room.'),
  get_arguments: z
    .enum(['body', 'query'])
    .default('body')
    .describe('Where a GET has its arguments: in a JSON `body`, or in the `query`.'),
  utc_offset: setting.text
    .regex(/^[+-](0\d|1[0-4]):[0-5]\d$/, 'must be an offset such as +05:00')
    .transform(offsetMs)
    .prefault('+00:00')
    .describe("The UTC offset of the server's clock. It affects only the times that are shown."),
  fields: Fields.prefault({}).describe(
    "The names of the server's fields. One that is read can be a path, such as `user.name`.",
  ),
});
export type Settings = z.infer<typeof Settings>;
