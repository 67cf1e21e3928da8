import { z } from 'zod';
import type { Rate } from '../adapter/define.js';
import { duration, isOff, section, setting, shorthand, UNIT_MS } from '../adapter/settings.js';
import { Webhook } from '../protocol/signals.js';

const RateSetting = z.string().transform((text, context): Rate | 'off' => {
  if (isOff(text)) return 'off';
  const [, count, amount, unit] = /^\s*(\d{1,9})\s*\/\s*(\d{1,6}(?:\.\d+)?)?\s*(ms|s|min|m|h)\s*$/.exec(text) ?? [];
  const rate = { count: Number(count), perMs: Number(amount ?? 1) * (UNIT_MS[unit ?? ''] ?? 0) };
  if (!(rate.count > 0 && rate.perMs >= 1 && rate.perMs <= 24 * 3_600_000)) {
    context.addIssue({ code: 'custom', input: text, message: 'must be a rate such as 5/2s or 30/1m, or off' });
  }
  return rate;
});

const RateLimit = z.preprocess(
  (value, context) => {
    if (isOff(value)) return { room: 'off', account: 'off' };
    if (typeof value !== 'string') return value;
    context.addIssue({ code: 'custom', input: value, message: 'must be off, or like { room: 5/2s, account: 10/5s }' });
    return {};
  },
  section({ room: RateSetting.optional(), account: RateSetting.optional() }),
);

const keeping = (usual: string) =>
  z
    .string()
    .transform((text) => (/^\s*forever\s*$/i.test(text) ? '999999d' : text))
    .pipe(duration((ms) => ms >= 1000, 'must be a time such as 24h or 90d, or forever'))
    .prefault(usual);

const accountNames = z.array(setting.text).min(1, 'must list at least one account; leave it out for all').optional();

const unchecked = z.unknown().optional();
export const Sections = section({
  server: unchecked,
  storage: unchecked,
  media: unchecked,
  accounts: unchecked,
  bridges: unchecked,
});

export const Named = z.record(z.string(), z.unknown()).default({});

export const Server = section({
  host: setting.text.transform((host) => host.replace(/^\[(.*)\]$/, '$1')).default('127.0.0.1'),
  port: setting.port.default(5140),
  token: setting.secret.optional(),
  tokens: z
    .record(
      z.string(),
      shorthand('token', { token: setting.secret, read_only: setting.flag.optional(), accounts: accountNames }),
    )
    .default({}),
  webhooks: z
    .array(shorthand('url', { url: Webhook.shape.url, token: setting.secret.optional(), accounts: accountNames }))
    .default([]),
  rate_limit: RateSetting.prefault('5000/1s'),
  public_url: setting.address.optional(),
}).prefault({});

export const Storage = section({
  url: setting.text
    .refine((url) => !/^postgres(ql)?:/.test(url), { error: 'this version stores in SQLite only', abort: true })
    .refine((url) => /^sqlite:./.test(url), 'must be "sqlite:" and a path, such as sqlite:data/roomspan.db')
    .refine((url) => url !== 'sqlite::memory:', 'must name a file: what is accepted has to survive a restart')
    .default('sqlite:data/roomspan.db'),
  keep_events: duration((ms) => ms >= 1000, 'must be a time such as 90m, 24h or 7d').prefault('24h'),
  keep_messages: keeping('365d'),
  keep_files: keeping('365d'),
  keep_dead_letters: keeping('30d'),
}).prefault({});

/** The keys that every account has, beside its adapter's. */
export const AccountBasics = z.object({
  adapter: setting.text,
  platform: setting.text.regex(/^[\w.-]*$/, 'may hold only letters, digits, ".", "_" and "-"').optional(),
  rate_limit: RateLimit.prefault({}),
  catch_up: z
    .string()
    .transform((text) => (isOff(text) ? '0' : text.trim()))
    .refine((text) => /^\d{1,5}$/.test(text), 'must be a number of messages, up to 99999, or off')
    .transform(Number)
    .default(1000),
});
