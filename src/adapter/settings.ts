import { z } from 'zod';

// Every value of the config file reaches these schemas as text, so that an id keeps its digits and a variable
// can stand anywhere. No message repeats the value, which may be a secret.

/** A mapping that refuses unknown keys. That issue's message lists the known ones, for suggestions. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined),
  });
}

/** An entry written either as one word or as a mapping that has it under `key`. */
export function shorthand<Shape extends z.ZodRawShape>(key: keyof Shape & string, shape: Shape) {
  return z.preprocess((value) => (typeof value === 'string' ? { [key]: value } : value), section(shape));
}

const text = z.string().trim().min(1, 'must not be empty');

export const setting = {
  text,
  secret: text.regex(/^[\x21-\x7e]*$/, 'must be one word of ASCII characters, without spaces or curly quotes'),
  /** A base address, given back without a final slash. */
  address: text
    .refine((value) => /^https?:\/\/[^\s@?#]+$/i.test(value) && URL.canParse(value), {
      error: 'must be an http:// or https:// address, without a user name or a query',
    })
    .transform((value) => new URL(value).href.replace(/\/+$/, '')),
  flag: text
    .toLowerCase()
    .refine((value) => /^(true|yes|on|false|no|off)$/.test(value), 'must be true or false')
    .transform((value) => /^(true|yes|on)$/.test(value)),
  port: z
    .string()
    .trim()
    .refine((value) => /^\d{1,5}$/.test(value) && Number(value) <= 65535, 'must be a port number, up to 65535')
    .transform(Number),
};
