import type { z } from 'zod';
import type { Format } from '../markup/lower.js';
import type { Content } from '../protocol/elements.js';
import { ApiError } from '../protocol/errors.js';
import {
  type AdapterMethod,
  type Attachment,
  type Client,
  CORE_METHODS,
  type Context,
  type Input,
  type Output,
} from './contract.js';
import type { Guide } from './guide.js';
import type { HistoryReader } from './history.js';
import type { Inspection, Visit } from './inspection.js';

export interface Rate {
  count: number;
  perMs: number;
}

export interface Length {
  max: number;
  /** The limit for a message that has files, where a caption is shorter. */
  withFiles?: number;
  /** What `measure` counts, for the manual. */
  unit: string;
  measure(content: Content): number;
  /** Whether a message is a single line. */
  isOneLine?: boolean;
}

export interface FileLimits {
  perMessage: number;
  maxBytes: number;
  /** Of one message's files together. */
  maxTotalBytes?: number;
  /** If not, the core labels them. */
  hidesSpoilers: boolean;
  /** Whether an edit takes a message's files away. A copy that has some is then posted anew. */
  lostOnEdit?: boolean;
  /** Whether two files can be in one message, where not all kinds can. */
  mayShare?(one: Omit<Attachment, 'open'>, other: Omit<Attachment, 'open'>): boolean;
}

/** What a platform can show. The core turns everything else into text. */
export interface Capabilities {
  /** Without it, nothing is split. */
  length?: Length;
  /** `elements`: the room takes the whole tree, whatever it holds. */
  formats: readonly Format[] | 'elements';
  /** Without it, files stay elements where `formats` says so, and else become links. */
  files?: FileLimits;
  /** Whether the platform's links to files expire, and are signed anew each time that it reports the message. */
  expiringFiles?: boolean;
  /** `linked`: only the bot can reply, and others' quoted lines link to the parent. */
  replies?: 'native' | 'linked';
  /** `channels`: a thread is a channel that has its first message's id. `replies`: it lies within the room. */
  threads?: 'channels' | 'replies';
  /** `shown` is what a copy can have of its author, by default name and avatar. `format` is for a name in the text. */
  names?: { shown?: 'name' | 'in the text'; longest?: number; format?: string };
  /** False if the platform has no way to receive. One that has no way to send lacks `message.create`. */
  receives?: false;
  /** False if the platform does not tell the account when a person deletes a message. */
  hearsDeletes?: false;
  /** True if its times may be in any zone. A message then counts as written when it arrives. */
  uncertainTimes?: true;
  /** How much of what was written while the account was away can be read: all, or the platform's latest few. */
  history?: 'whole' | 'latest';
  /** Whether `Client.emoji` finds a custom emoji by its name, or copies its image. */
  customEmoji?: 'matched' | 'uploaded';
  /** Whether a message can be an action, as /me makes one. */
  actions?: boolean;
  /** Whether people join each room by itself. The adapter then raises `member-moved`; else the guild's events count. */
  roomMembership?: boolean;
  /** Whether `<button>` can be native. */
  buttons?: boolean;
  /** Whether a reaction must be a Unicode emoji, or else one of the platform's own. */
  strictEmoji?: boolean;
  /** Whether a channel id names the same room on every account of this adapter. */
  globalRooms: boolean;
  rate: { room?: Rate; account?: Rate };
  /** Where the platform punishes more logins than this. */
  loginsPerDay?: number;
  /** The longest wait between attempts to connect, where they may come more often than usual. */
  longestReconnectMs?: number;
}

/** What is known of an account from its settings alone. */
export interface Profile {
  /** Why a room cannot have this name, if it cannot. */
  checkRoom(name: string): string | undefined;
  /** All its rooms, where the settings list them. */
  rooms?: string[];
  /** The account's own user id, if it needs no connection to know. */
  selfId?(account: string): string | undefined;
  /** Base addresses that the operator configured, and that may be fetched even if they are not public. */
  trustedMedia?: string[];
  /** What is valid, but probably not what the operator meant. */
  warnings?(server: { publicUrl?: string }): string[];
  /** Where the client's `routes` are served, in place of Roomspan's own server. It comes from the setting `listen`. */
  listener?: { host: string; port: number; hasToken: boolean };
  /** Pages that the account serves, as paths. */
  pages?(account: string): string[];
  /** The file that tells the platform about Roomspan. `address` is where Roomspan listens. */
  registration?(account: string, address: { local: string; public?: string; chosen?: string }): Promise<string>;
  /** Signs in for `init`, `doctor` and `rooms`, or throws. Gives nothing where that would disturb the running relay. */
  inspect?(visit: Visit): Promise<Inspection | undefined>;
}

interface Description {
  name: string;
  /** Without it, each account has to name its own. */
  platform: string | undefined;
  verified: 'server' | 'stand-in' | 'document';
  capabilities: Capabilities;
  guides?: Guide[];
}

type Methods<C> = { [M in AdapterMethod]?: (client: C, input: Input<M>) => Promise<Output<M>> };

interface Definition<Settings, C extends Client> extends Description {
  settings: z.ZodType<Settings>;
  profile(settings: Settings): Profile;
  /** Loads the platform's libraries, but does not connect. */
  open(settings: Settings, context: Context): Promise<C>;
  methods: Methods<C>;
  /** An adapter from outside was not told of `Client.history`, and may use that name for something else. */
  isOutside?: boolean;
}

export interface Connection {
  client: Client;
  history: HistoryReader | undefined;
  call<M extends AdapterMethod>(method: M, input: Input<M>): Promise<Output<M>>;
}

export interface ConfiguredAdapter extends Profile {
  open(context: Context): Promise<Connection>;
}

export interface Adapter extends Description {
  features: string[];
  settings: z.ZodType<ConfiguredAdapter>;
}

export function unsupported(adapter: string, method: string): ApiError {
  return new ApiError('unsupported_method', `${adapter} accounts do not support ${method}`);
}

/** Closes over an adapter's own types, so that the core can hold all adapters alike. */
export function defineAdapter<Settings, C extends Client>(definition: Definition<Settings, C>): Adapter {
  const { name, platform, verified, capabilities, methods } = definition;
  const open = async (settings: Settings, context: Context): Promise<Connection> => {
    const client = await definition.open(settings, context);
    return {
      client,
      history: definition.isOutside ? undefined : client.history,
      async call(method, input) {
        const implementation = methods[method];
        if (!implementation) throw unsupported(name, method);
        return implementation(client, input);
      },
    };
  };
  return {
    name,
    platform,
    verified,
    capabilities,
    guides: definition.guides,
    // The kit's pager takes message ids as tokens, which is what `message.list.from` says.
    features: [
      ...CORE_METHODS,
      ...Object.keys(methods),
      ...(methods['message.list'] ? ['message.list.from'] : []),
    ].sort(),
    settings: definition.settings.transform((settings) => ({
      ...definition.profile(settings),
      open: (context: Context) => open(settings, context),
    })),
  };
}
