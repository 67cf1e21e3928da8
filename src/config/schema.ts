import { z } from 'zod';
import type { Rate } from '../adapter/define.js';
import {
  duration,
  inAnyCase,
  isOff,
  OFF,
  section,
  setting,
  shorthand,
  spelled,
  TIME,
  UNIT_MS,
} from '../kit/schemas/settings.js';
import { Webhook } from '../protocol/signals.js';
import { faultOfAddress, isPostgres } from '../store/postgres/address.js';

const RATE = `\\d{1,9}\\s*/\\s*(\\d{1,6}(\\.\\d+)?)?\\s*(ms|s|min|m|h)|${OFF}`;

const RateSetting = spelled({ pattern: RATE }, z.string()).transform((text, context): Rate | 'off' => {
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
  spelled(
    { pattern: OFF },
    section({
      room: RateSetting.optional().describe('The rate for each room, or `off`.'),
      account: RateSetting.optional().describe('The rate for all rooms together, or `off`.'),
    }),
  ),
);

const keeping = (usual: string) =>
  spelled({ pattern: `${TIME}|${inAnyCase('forever')}` }, z.string())
    .transform((text) => (/^\s*forever\s*$/i.test(text) ? '999999d' : text))
    .pipe(duration((ms) => ms >= 1000, 'must be a time such as 24h or 90d, or forever'))
    .prefault(usual);

const accountNames = z.array(setting.text).min(1, 'must list at least one account; leave it out for all').optional();

const unchecked = z.unknown().optional();
export const Sections = section({
  server: unchecked.describe('The HTTP server for the API, the event stream and the web pages.'),
  storage: unchecked.describe('The database, and how long data is kept. Times have the units `s`, `m`, `h` and `d`.'),
  media: unchecked.describe('Bridged files. Sizes have the units `KB`, `MB` and `GB`, in multiples of 1,024.'),
  log: unchecked.describe('The log, on standard error.'),
  accounts: unchecked.describe('The connections to platforms, by name.'),
  bridges: unchecked.describe('The sets of rooms that share a conversation, by name.'),
});

export const Named = z.record(z.string(), z.unknown()).default({});

export const Server = section({
  host: setting.text
    .transform((host) => host.replace(/^\[(.*)\]$/, '$1'))
    .default('127.0.0.1')
    .describe('The address to listen on. A host other than loopback needs a token. A change needs a restart.'),
  port: setting.port.default(5140).describe('`0` takes any free port. A change needs a restart.'),
  token: setting.secret
    .optional()
    .describe(
      "The API's bearer token. Set it before you put a proxy in front: without it the server refuses proxied requests, and a proxy that adds no `X-Forwarded-For` would expose the API.",
    ),
  tokens: z
    .record(
      z.string(),
      shorthand('token', {
        token: setting.secret.describe('The token itself.'),
        read_only: setting.flag
          .optional()
          .meta({ description: 'The token only reads and receives events.', default: false }),
        accounts: accountNames.describe('The only accounts that the token uses and sees. By default all.'),
      }),
    )
    .default({})
    .describe('More API tokens, by name. Each is a string, or a section that restricts the token.'),
  webhooks: z
    .array(
      shorthand('url', {
        url: Webhook.shape.url.describe('Where the events are posted.'),
        token: setting.secret.optional().describe('Sent as `Authorization: Bearer`.'),
        accounts: accountNames.describe('The only accounts whose events it gets. By default all.'),
      }),
    )
    .default([])
    .describe('Webhooks that receive every event. Each is a URL, or a section.'),
  rate_limit: RateSetting.prefault('5000/1s').describe('How many API requests each token may make, or `off`.'),
  public_url: setting.address
    .optional()
    .describe(
      'The public URL of this server. Needed for links to files and long messages, and to show Matrix avatars on other platforms.',
    ),
  node_url: setting.address
    .optional()
    .describe(
      "The URL at which other nodes reach this one. By default `host` and `port`; for `0.0.0.0` or `::`, this machine's address on the route to the database. A change needs a restart.",
    ),
}).prefault({});

const STORAGE_FORMS = 'must be "sqlite:" and a path, such as sqlite:data/roomspan.db, or a postgres:// address';

export const Storage = section({
  url: setting.text
    .superRefine((url, context) => {
      const message = isPostgres(url) ? faultOfAddress(url) : /^sqlite:./.test(url) ? undefined : STORAGE_FORMS;
      if (message) context.addIssue({ code: 'custom', message });
    })
    .refine((url) => url !== 'sqlite::memory:', 'must name a file: what is accepted has to survive a restart')
    .default('sqlite:data/roomspan.db')
    .describe(
      'The SQLite file, relative to the config file, or `postgres://user:password@host/database`, which several nodes can share. A change needs a restart.',
    ),
  keep_events: duration((ms) => ms >= 1000, 'must be a time such as 90m, 24h or 7d')
    .prefault('24h')
    .describe('How long to keep events, and messages from rooms that are not bridged.'),
  keep_messages: keeping('365d').describe(
    'How long bridged messages and their id map are kept, or `forever`. After that their copies stay, but edits, deletions and reactions are no longer bridged, and links to them stop working.',
  ),
  keep_files: keeping('365d').describe(
    'How long uploads and cached files are kept after their last use, or `forever`. Web rooms lose these files too.',
  ),
  keep_dead_letters: keeping('30d').describe('How long dead letters are kept, or `forever`.'),
}).prefault({});

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export const Log = section({
  level: z
    .enum(LOG_LEVELS)
    .default('info')
    .describe(
      'The lowest level that is logged. `debug` adds a line for each event and each attempt at a delivery. No level logs secrets or message text.',
    ),
}).prefault({});

/** The keys that every account has, beside its adapter's. */
export const AccountBasics = z.object({
  adapter: setting.text.describe(
    "The platform's adapter, which adds its own keys. For a custom adapter, a package name or a path.",
  ),
  platform: setting.text
    .regex(/^[\w.-]*$/, 'may hold only letters, digits, ".", "_" and "-"')
    .optional()
    .describe("The login's platform name in the API. By default the adapter's name."),
  rate_limit: RateLimit.prefault({}).describe(
    "How fast the account sends, such as `{ room: 5/2s, account: 10/5s }`, with units `ms`, `s`, `m` and `h`. `off` removes one limit or both. The default is the adapter's. A platform's own 429 is always obeyed.",
  ),
  give_up_after: duration((ms) => ms === 0 || ms >= 1000, 'must be a time such as 90s or 10m, or off')
    .prefault('10m')
    .describe(
      'How long one delivery may fail while the platform otherwise works, before it becomes a dead letter, or `off`. An outage does not count.',
    ),
  formerly: z
    .preprocess(
      (value) => (typeof value === 'string' ? [value] : value),
      spelled({ pattern: '.+' }, z.array(setting.text)),
    )
    .optional()
    .describe(
      "The account's earlier names. It takes over their messages, queue, dead letters and state, at the start or on a reload.",
    ),
  catch_up: spelled({ pattern: `\\d{1,5}|${OFF}`, type: 'integer', maximum: 99999 }, z.string())
    .transform((text) => (isOff(text) ? '0' : text.trim()))
    .refine((text) => /^\d{1,5}$/.test(text), 'must be a number of messages, up to 99999, or off')
    .transform(Number)
    .default(1000)
    .describe('How many missed messages per room are bridged after an outage, or `off`.'),
});
