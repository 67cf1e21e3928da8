import { z } from 'zod';
import { ApiError } from './errors.js';
import { fromSatori } from './json.js';
import { FOR_EVER_MS, METHODS, type MethodName, type Params } from './methods.js';

const Fields = z.record(z.string(), z.unknown());
type Fields = z.infer<typeof Fields>;

function fieldsOf(body: unknown = {}): Fields {
  const fields = Fields.safeParse(fromSatori(body)).data;
  if (!fields) throw new ApiError('bad_request', 'the body must be a JSON object');
  return fields;
}

function validate<T>(schema: z.ZodType<T>, fields: Fields): T {
  const parsed = schema.safeParse(fields, { reportInput: true });
  if (parsed.success) return parsed.data;
  const causes = parsed.error.issues.map(
    (issue) => `${issue.path.join('.')}: ${issue.input === undefined ? 'is required' : issue.message}`,
  );
  throw new ApiError('bad_request', causes.join('; '));
}

/** The npm client mutes a channel with `guild_id` and an optional `enable`, and gives no duration. */
function durationOfSwitch({ enable, guild_id }: Fields): number | undefined {
  if (enable === false) return 0;
  return enable === true || (enable === undefined && guild_id !== undefined) ? FOR_EVER_MS : undefined;
}

/** Validates a JSON request. Clients send null for what they leave out, and no body for no parameters. */
export function readBody<T>(schema: z.ZodType<T>, body: unknown): T {
  return validate(schema, fieldsOf(body));
}

/** A method's parameters, under any of the names that clients use for them. */
export function readParams<M extends MethodName>(name: M, body: unknown): Params<M> {
  const given = fieldsOf(body);
  const renamed = {
    emoji_id: given.emoji_id ?? given.emoji,
    data: given.data ?? given.role,
    duration: given.duration ?? (name === 'channel.mute' ? durationOfSwitch(given) : undefined),
  };
  return validate(METHODS[name].params, Object.assign(given, renamed));
}
