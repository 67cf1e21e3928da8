import { z } from 'zod';
import { CORE_METHODS } from '../../adapter/contract.js';
import type { FileLimits, Length } from '../../adapter/define.js';
import type { AdapterDefinition } from '../../adapter/outside.js';
import { suggest } from '../../base/suggest.js';
import { section } from '../../kit/schemas/settings.js';
import { FORMATS } from '../../markup/lower.js';
import { METHOD_NAMES } from '../../protocol/methods.js';

type Method = NonNullable<AdapterDefinition['methods'][keyof AdapterDefinition['methods']]>;

export const aFunction = <T>() => z.custom<T>((value) => typeof value === 'function', 'must be a function');

const count = z.int().positive();
const Rate = section({ count, perMs: z.number().positive() });

const Capabilities = section({
  length: section({
    max: count,
    withFiles: count.optional(),
    unit: z.string(),
    measure: aFunction<Length['measure']>(),
    isOneLine: z.boolean().optional(),
  }).optional(),
  formats: z
    .union([z.literal('elements'), z.array(z.enum(FORMATS))], `must be "elements", or a list of: ${FORMATS.join(', ')}`)
    .default([]),
  files: section({
    perMessage: count,
    maxBytes: count,
    maxTotalBytes: count.optional(),
    hidesSpoilers: z.boolean(),
    lostOnEdit: z.boolean().optional(),
    mayShare: aFunction<FileLimits['mayShare']>().optional(),
  }).optional(),
  replies: z.enum(['native', 'linked']).optional(),
  names: section({
    shown: z.enum(['name', 'in the text']).optional(),
    longest: count.optional(),
    format: z.string().optional(),
  }).default({ shown: 'in the text' }),
  receives: z.literal(false).optional(),
  hearsDeletes: z.literal(false).optional(),
  history: z.enum(['whole', 'latest']).optional(),
  rate: section({ room: Rate.optional(), account: Rate.optional() }).default({}),
});

const ADAPTER_METHODS = METHOD_NAMES.filter((name) => !CORE_METHODS.some((core) => core === name));

export const Definition = section({
  name: z.string().regex(/^[A-Za-z0-9][\w.-]*$/, 'may hold only letters, digits, ".", "_" and "-"'),
  capabilities: Capabilities.prefault({}),
  // By its shape, since the adapter may have a zod of its own.
  settings: z
    .record(
      z.string(),
      z.custom<z.ZodType>((value) => Object(value)._zod !== undefined, 'must be a schema of zod 4'),
      'must be a plain object that has a schema for each key',
    )
    .default({}),
  open: aFunction<AdapterDefinition['open']>(),
  methods: section(Object.fromEntries(ADAPTER_METHODS.map((name) => [name, aFunction<Method>().optional()]))),
});

/** What is wrong with a value that an adapter gave, without the value. */
export function faultsIn({ issues }: z.ZodError): string {
  const faults = issues.flatMap((issue) => {
    const where = issue.path.length > 0 ? `${issue.path.join('.')}: ` : '';
    if (issue.code !== 'unrecognized_keys') return where + issue.message.replace(/^Invalid \w+: /, '');
    return issue.keys.map((key) => `${where}unknown key "${key}"${suggest(key, issue.message.split(' '))}`);
  });
  return faults.join('; ');
}
