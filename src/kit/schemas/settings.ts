import { z } from 'zod';

// Every value of the config file reaches these schemas as text, so that an id keeps its digits and a variable
// can stand anywhere. No message repeats the value, which may be a secret.

/** What the JSON Schema cannot read off a setting, since code checks it. */
export interface Spelling {
  /** What a single value must match. On a section or a list, the single value that can stand in its place. */
  pattern?: string;
  /** What YAML may take it for, other than text. */
  type?: 'boolean' | 'integer';
  maximum?: number;
  /** The forms of a section that has several, by their titles. */
  forms?: Record<string, z.ZodType>;
}
export const SPELLINGS = new WeakMap<z.ZodType, Spelling>();

export function spelled<T extends z.ZodType>(spelling: Spelling, schema: T): T {
  SPELLINGS.set(schema, spelling);
  return schema;
}

/** JSON Schema's patterns have no flags. */
export const inAnyCase = (pattern: string) =>
  pattern.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
export const OFF = inAnyCase('off|false');

/** A mapping that refuses unknown keys. That issue's message lists the known ones, for suggestions. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined),
  });
}

/** An entry written either as one word or as a mapping that has it under `key`. */
export function shorthand<Shape extends z.ZodRawShape>(key: keyof Shape & string, shape: Shape) {
  const entry = z.preprocess((value) => (typeof value === 'string' ? { [key]: value } : value), section(shape));
  return spelled({ pattern: '.+' }, entry);
}

/** For a section that has several forms: `choose` picks one by the keys that are there, and only that one complains. */
export function chosenByKeys<T>(choose: (has: (key: string) => boolean) => z.ZodType<T>, forms?: Spelling['forms']) {
  return spelled({ forms }, z.record(z.string(), z.unknown())).transform((entries, context) => {
    const parsed = choose((key) => entries[key] !== undefined).safeParse(entries, { reportInput: true });
    for (const issue of parsed.error?.issues ?? []) context.addIssue({ input: undefined, ...issue });
    return parsed.data ?? z.NEVER;
  });
}

export const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** YAML 1.1 tools rewrite `off` as `false`. */
export const isOff = (value: unknown) => typeof value === 'string' && /^(off|false)$/i.test(value.trim());

export const TIME = '\\d{1,6}(\\.\\d+)?\\s*(ms|s|min|m|h|d)';

export const duration = (isAllowed: (ms: number) => boolean, message: string) =>
  spelled(
    isAllowed(0) ? { pattern: `${TIME}|0|${OFF}`, type: 'integer', maximum: 0 } : { pattern: TIME },
    z.string(),
  ).transform((text, context) => {
    const [, amount, unit] = /^\s*(\d{1,6}(?:\.\d+)?)\s*(ms|s|min|m|h|d)\s*$/.exec(text) ?? [];
    const ms = isOff(text) || text.trim() === '0' ? 0 : Math.round(Number(amount) * (UNIT_MS[unit ?? ''] ?? 0));
    if (!isAllowed(ms)) context.addIssue({ code: 'custom', input: text, message });
    return ms;
  });

const text = z.string().trim().min(1, 'must not be empty');

export const setting = {
  text,
  secret: text.regex(/^[\x21-\x7e]*$/, 'must be one word of ASCII characters, without spaces or curly quotes'),
  /** A base address, given back without a final slash. */
  address: spelled({ pattern: `${inAnyCase('https?')}://[^\\s@?#]+` }, text.clone())
    .refine((value) => /^https?:\/\/[^\s@?#]+$/i.test(value) && URL.canParse(value), {
      error: 'must be an http:// or https:// address, without a user name or a query',
    })
    .transform((value) => new URL(value).href.replace(/\/+$/, '')),
  /** A password, which is taken as it stands. */
  password: z.string().min(1, 'must not be empty'),
  /** The address of a WebSocket. */
  socketAddress: spelled({ pattern: `${inAnyCase('wss?')}://[^\\s@#]+` }, text.clone()).refine(
    (value) => /^wss?:\/\/[^\s@#]+$/i.test(value) && URL.canParse(value),
    {
      error: 'must be a ws:// or wss:// address, without a user name',
    },
  ),
  /** How often to ask a platform that pushes nothing. */
  pollEvery: duration((ms) => ms >= 100 && ms <= 3_600_000, 'must be a time from 100ms to 1h, such as 5s'),
  flag: spelled({ pattern: inAnyCase('true|yes|on|false|no|off'), type: 'boolean' }, text.clone())
    .toLowerCase()
    .refine((value) => /^(true|yes|on|false|no|off)$/.test(value), 'must be true or false')
    .transform((value) => /^(true|yes|on)$/.test(value)),
  port: spelled({ pattern: '\\d{1,5}', type: 'integer', maximum: 65535 }, z.string())
    .trim()
    .refine((value) => /^\d{1,5}$/.test(value) && Number(value) <= 65535, 'must be a port number, up to 65535')
    .transform(Number),
};
