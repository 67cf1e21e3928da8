import { z } from 'zod';

// Slack adds kinds of blocks all the time, and what is not understood must not take its message with it.

export const maybe = <T extends z.ZodType>(schema: T) => schema.optional().catch(undefined);
export const maybeText = maybe(z.string());

/** Those of a list's items that have the shape. */
export const someOf = <T>(schema: z.ZodType<T>) =>
  z
    .array(z.unknown())
    .catch([])
    .transform((items) => items.flatMap((item) => schema.safeParse(item).data ?? []));
