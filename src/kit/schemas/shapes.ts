import { z } from 'zod';

// For reading what platforms send. They add kinds and fields all the time, and store much as a client wrote it, so a
// part that is not understood must not take the whole with it.

/** A field that counts as absent if it is faulty. */
export const maybe = <T extends z.ZodType>(schema: T) => schema.optional().catch(undefined);
export const maybeText = maybe(z.string());

/** Those of the items that have the shape. */
export const readable = <T>(schema: z.ZodType<T>, items: unknown[]): T[] =>
  items.flatMap((item) => schema.safeParse(item).data ?? []);

/** A list of its `readable` items. What is no list counts as an empty one. */
export const someOf = <T>(schema: z.ZodType<T>) =>
  z
    .array(z.unknown())
    .catch([])
    .transform((items) => readable(schema, items));

/** A written date, as Unix milliseconds. */
export const DateText = z.string().transform(Date.parse).pipe(z.number());
