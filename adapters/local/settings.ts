import { z } from 'zod';
import { section, setting, shorthand, suggest } from '../../src/kit/index.js';

const roomName = setting.text.regex(
  /^(?!\.\.?$)[^/\\\p{Cc}]{0,100}$/u,
  'a room name has at most 100 characters and no slash',
);

export const Settings = section({
  rooms: z
    .array(roomName)
    .min(1, 'must list at least one room')
    .describe("The account's rooms. A name has up to 100 characters and no slash."),
  visitors: z
    .array(
      shorthand('room', {
        room: setting.text.describe('One of `rooms`.'),
        access: z.enum(['write', 'read']).default('write').describe('Whether visitors can write there, or only read.'),
      }),
    )
    .optional()
    .describe(
      'The rooms that have a public chat page; by default none. Other rooms are reachable only through the API and bridges.',
    ),
}).superRefine(({ rooms, visitors = [] }, context) => {
  for (const [index, { room }] of visitors.entries()) {
    if (rooms.includes(room)) continue;
    const message = `"${room}" is not one of this account's rooms${suggest(room, rooms)}`;
    context.addIssue({ code: 'custom', path: ['visitors', index], input: room, message });
  }
});
export type Settings = z.infer<typeof Settings>;

export const pagePath = (account: string, room: string) => `/chat/${account}/${encodeURIComponent(room)}`;
