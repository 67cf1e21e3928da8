import { z } from 'zod';
import { type Channel, ChannelType, Id, type User } from '../../src/kit/index.js';

const Icon = z
  .string()
  .nullish()
  .transform((address) => address || undefined);

export const EncoreUser = z
  .object({ id: Id, name: z.string(), icon_url: Icon })
  .transform(({ id, name, icon_url }): User => ({ id, name, avatar: icon_url }));

export const EncoreChannel = z
  .object({ id: Id, name: z.string() })
  .transform((channel): Channel => ({ ...channel, type: ChannelType.text }));

export const Hub = z.object({
  id: Id,
  name: z.string(),
  icon_url: Icon,
  channels: z.array(EncoreChannel),
  members: z.array(z.object({ user: EncoreUser })),
});
export type Hub = z.infer<typeof Hub>;

export const Snowflake = Id.pipe(z.string().regex(/^\d{1,20}$/));

export const EncoreMessage = z.object({ id: Snowflake, author_id: Id, text: z.string() });

/** A message has no time but the one in its id. */
export const timeOf = (id: string) => Number(BigInt(id) >> 14n);
