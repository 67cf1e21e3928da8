import { z } from 'zod';
import { section, setting } from '../../src/kit/index.js';

const Hook = section({
  token: setting.text
    .regex(/^[\w-]{16,200}$/, 'must be 16 to 200 letters, digits, "_" and "-"; `openssl rand -hex 24` makes one')
    .describe("The secret in the hook's address: 16 to 200 letters, digits, `_` and `-`."),
  name: setting.text
    .optional()
    .describe(
      "The author name, unless the request gives one. Each name counts as a separate author. By default the hook's own name, or `GitHub`.",
    ),
  avatar: setting.text
    .regex(/^https?:\/\/\S+$/i, 'must be an http:// or https:// address')
    .optional()
    .describe('The address of a picture, unless the body gives one.'),
  github_secret: setting.password
    .optional()
    .describe('The secret that GitHub signs requests with. Setting it enables `/github`.'),
});

export const Settings = section({
  hooks: z.record(z.string(), Hook).describe('The hooks, by name. Each is a room.'),
}).transform(({ hooks }, context) => {
  const rooms = Object.keys(hooks);
  const report = (path: string[], message: string) => context.addIssue({ code: 'custom', path, input: rooms, message });
  if (rooms.length === 0) report(['hooks'], 'must list at least one hook');
  for (const room of rooms.filter((name) => !/^\w[\w.-]{0,63}$/.test(name))) {
    report(['hooks', room], 'a hook\'s name may hold only ASCII letters, digits, ".", "_" and "-"');
  }
  return { hooks: Object.entries(hooks).map(([room, hook]) => ({ room, ...hook })) };
});
export type Settings = z.infer<typeof Settings>;
export type Hook = Settings['hooks'][number];
