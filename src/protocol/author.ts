import { z } from 'zod';

const optionalText = z.string().optional();

/** The person a message is posted for, as the store and other nodes have them. */
export const StoredAuthor = z.object({
  id: z.string(),
  name: z.string(),
  avatar: optionalText,
  key: z.string(),
  platform: z.string(),
  username: optionalText,
  isBot: z.boolean().optional(),
});
