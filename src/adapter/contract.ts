import type { IncomingMessage } from 'node:http';
import type { Duplex, Readable } from 'node:stream';
import type { RequestHandler } from 'express';
import type { z } from 'zod';
import type { Download, HttpResponse } from '../base/http.js';
import type { Logger } from '../base/logger.js';
import type { Speaker } from '../markup/envelope.js';
import type { Content, Element } from '../protocol/elements.js';
import type { ApiError } from '../protocol/errors.js';
import type { PlatformEvent, TreeMessage } from '../protocol/events.js';
import type { Room } from '../protocol/ids.js';
import type { MethodName, Params, Result } from '../protocol/methods.js';
import type { Origin } from '../protocol/origin.js';
import type { Emoji, List, Place, TwoWayList, User } from '../protocol/resources.js';
import type { HistoryReader, Position } from './history.js';

/** The person a message is posted for. */
export interface Author extends Speaker {
  /** Unique across accounts, and unchanged by a rename. */
  key: string;
  platform: string;
  /** The name that the person signs in with, where `name` is a nickname. */
  username?: string;
  isBot?: boolean;
}

/** An identity that can post in a room: a webhook, a ghost or the bot itself. */
export interface Voice {
  /** Stored with each part, so that edits come from the same identity. Never a secret. */
  id: string;
  /** If not, the core puts the author's name before the text. */
  showsAuthor: boolean;
  /** If not, the core quotes the parent. */
  replies: boolean;
  /** Whether `id` is a user who stands for this author alone, and whom others can mention. */
  isPersonal?: boolean;
}

/** A file to upload with a message. It is within the room's limits. */
export interface Attachment {
  /** With an extension, and with `SPOILER_` before it if it is one. */
  name: string;
  contentType: string;
  size: number;
  isSpoiler: boolean;
  isVoice: boolean;
  width?: number;
  height?: number;
  durationMs?: number;
  open(): Promise<Readable>;
}

/** One platform message, already fitted to the room. */
export interface Draft {
  channel: string;
  voice: Voice;
  author?: Author;
  replyTo?: string;
  /** For an adapter whose threads are `replies`: the message that this one's thread hangs from. */
  thread?: string;
  /** May be empty if there are files. An `<emoji>` has the platform's id in `native`. */
  content: Content;
  /** For an adapter that declares `actions`. */
  isAction?: boolean;
  files: Attachment[];
  /** A link to the author's avatar that is short, but lasts only as long as the message. */
  shortAvatarLink?: string;
  /** For an adapter that declares `buttons`, in the room that a program addressed. */
  buttons?: Element[];
  /** What the program handed back from the event that it answers. */
  referrer?: unknown;
  /** The room of the original. */
  source?: Room;
  origin: Origin;
  /** The same on every attempt at this step, and at most 25 characters long. */
  key: string;
}

export interface Posted {
  id: string;
  createdAt: number;
  /** The further messages, where a platform makes several of one. */
  companions?: string[];
  /** The thread that the platform opened for it, as a forum does. */
  channel?: string;
}

export interface Removal {
  channel: string;
  messageId: string;
  /** The voice that posted it, if Roomspan did. */
  voiceId?: string;
  /** Given if the original itself is being deleted. */
  origin?: Origin;
  key: string;
}

/** A call to the platform's own API, passed on as it came. */
export interface NativeRequest<Body = Buffer> {
  method: string;
  /** Below the API's base, escaped, without dot segments and with its query. */
  path: string;
  headers: Record<string, string>;
  body?: Body;
}

/** The methods that the core answers for every account. */
export const CORE_METHODS = ['login.get', 'upload.create', 'bridge.list', 'message.copies'] as const;
export type AdapterMethod = Exclude<MethodName, (typeof CORE_METHODS)[number]>;

/** Methods whose adapter side works on trees and parts instead of the wire's text. */
interface MessageOperations {
  /** Gives nothing if the platform names no message. */
  'message.create': { input: Draft; output: Posted | undefined };
  'message.update': { input: Draft & { messageId: string; keepsFiles: boolean }; output: unknown };
  'message.delete': { input: Removal; output: unknown };
  'message.get': { input: Params<'message.get'>; output: TreeMessage };
  'message.list': { input: Params<'message.list'>; output: TwoWayList<TreeMessage> };
  'pin.list': { input: Params<'pin.list'>; output: List<TreeMessage> };
}

export type Input<M extends MethodName> = M extends keyof MessageOperations ? MessageOperations[M]['input'] : Params<M>;
export type Output<M extends MethodName> = M extends keyof MessageOperations
  ? MessageOperations[M]['output']
  : Result<M>;

export interface Limits {
  length?: number;
  fileBytes?: number;
  filesPerMessage?: number;
}

/** One account's connection. Whatever fails throws a `PlatformFailure`, and nothing here retries a send. */
export interface Client {
  /**
   * Gives the account's own user. Called again after a failure, with a `disconnect` in between. That can overtake it, so
   * it opens nothing once `ended` has fired.
   */
  connect(ended: AbortSignal): Promise<User>;
  /** Closes what `connect` opened. The core then stores the events that still wait. */
  disconnect?(): Promise<void>;
  /** With it, the core reads what each bridged room has missed, after its `join` and ahead of its live events. */
  history?: HistoryReader;
  /** The channel id for a name that the config or a caller used. */
  resolve?(name: string): Promise<string>;
  /** Makes a bridged room usable. Its lane waits, and this is retried, until it succeeds. */
  join?(channel: string, ended: AbortSignal): Promise<void>;
  /**
   * Prepares the identity to post as. `earlier` names the one that posted the message being edited. Without it, the
   * login posts, with the author's name in the text.
   */
  voice?(channel: string, author: Author | undefined, earlier?: string): Promise<Voice>;
  /** The channel with its type and guild, as far as the account knows them. Asked for every event. */
  locate?(channel: string): Promise<Place | undefined>;
  /** If a channel that has been located is an open thread: the channel that it is in, and its name. */
  threadOf?(channel: string): { hub: string; name: string } | undefined;
  /** Makes sure that a message has its thread. False if it cannot have one. */
  openThread?(hub: string, rootId: string, name: string): Promise<boolean>;
  /** The limits that the server has told, in place of those that the adapter declares. */
  limits?(channel: string): Limits;
  /** The platform's id for a custom emoji, if it has or can get one that stands for it. */
  emoji?(channel: string, emoji: { id?: string; name?: string; src?: string }): Promise<string | undefined>;
  /** Shows the author typing. Without it, the login is shown. */
  showTyping?(channel: string, author: Author): Promise<void>;
  /** Whether this login cannot do what the adapter in general can. */
  lacks?(feature: string): boolean;
  /** Whether the other end is a Roomspan, which counts reactions by person itself. */
  isPeer?(): boolean;
  native?(request: NativeRequest): Promise<HttpResponse>;
  /** Whether the platform takes the npm client's `_api` calls as they are. */
  takesApiCalls?: boolean;
  /** An address that opens the message. */
  link?(channel: string, messageId: string): string | undefined;
  /** Own messages that may be this draft, oldest first. For platforms on which a repeated `key` can post twice. */
  findPosted?(draft: Draft, since: number): Promise<Posted[]>;
  /** For rooms in Roomspan's own store: posts in the transaction that records it, so that no send is ever in doubt. */
  postWithin?(draft: Draft, history: History, afterCommit: (action: () => void) => void): Promise<Posted>;
  /** Serves the path of an address made by `Context.media.internal`. */
  download?(path: string): Promise<Download>;
  /** Mounted at the server's root, outside the API token's protection. */
  routes?: RequestHandler;
  /** Takes a WebSocket beside `routes`, and says whether it did. An error is the answer if no other account takes it. */
  upgrade?(request: IncomingMessage, socket: Duplex, head: Buffer): boolean | ApiError;
}

/** An account's own stored values. */
export interface State {
  get<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined>;
  set(key: string, value: unknown, ttlMs?: number): Promise<void>;
  delete(key: string): Promise<void>;
}

export interface HistoryEntry {
  id: string;
  data: string;
}

/** Stored rooms, for an account that has no platform to keep them. Ids come from `Context.nextId`. */
export interface History {
  get(channel: string, id: string): Promise<HistoryEntry | undefined>;
  /** The id that was added under this key, even if it has been erased since. */
  idOf(channel: string, key: string): Promise<string | undefined>;
  /** Nearest to the anchor first. Without one, `before` starts at the newest entry. */
  page(
    channel: string,
    direction: 'before' | 'after',
    anchor: string | undefined,
    count: number,
  ): Promise<HistoryEntry[]>;
  add(channel: string, key: string, entry: HistoryEntry): Promise<void>;
  replace(channel: string, entry: HistoryEntry): Promise<void>;
  erase(channel: string, id: string): Promise<void>;
}

export interface MediaAccess {
  /** An address for a file that only this account can fetch. */
  internal(path: string): string;
  /** Stores the files that the content holds as `data:` addresses, and puts addresses of Roomspan's in their place. */
  storeInline(content: Content): Promise<Content>;
  /** Lets Roomspan fetch from a base address that the account's server has named, even if it is not public. */
  trust(base: string): void;
  /** Opens an internal, trusted or public address, and refuses all others, and a file of more than `maxBytes`. */
  open(url: string, maxBytes?: number): Promise<Download>;
  /** An address that people elsewhere can open. An internal one has none without `public_url`. */
  publicLink(url: string): string | undefined;
  /** A path on Roomspan's own server that serves the file. */
  servedPath(url: string): string;
}

/** What the id map holds of a platform's message that is still there. */
export interface Mapped {
  id: string;
  /** The time of the last edit that has been stored. */
  revisedAt: number;
  isPinned: boolean;
  /** Those that the room has reported. */
  reactions: { emoji: Emoji; userId: string }[];
}

/** An event, or how to make it. A conversion that fails in a way that may pass is run again. */
export type Incoming = PlatformEvent | (() => Promise<PlatformEvent | undefined>);

/** Calls that a connection can make only one at a time. */
export interface Turns {
  /** When its turn has come, it is made only if this node still has the account: the node may have been frozen. */
  send<T>(write: () => Promise<T>): Promise<T>;
  /** For logins and pings, which must go on while the database is away. */
  upkeep<T>(call: () => Promise<T>): Promise<T>;
}

/** What the core gives an account. */
export interface Context {
  account: string;
  /** Stands for the account in hashes and in ids that are derived from it. A rename does not change it. */
  stableName: string;
  /** The names that the account had before, for addresses that people still have. */
  formerNames: string[];
  /** The login's platform name. */
  platform: string;
  /** Names this installation among Roomspans. */
  relay: string;
  log: Logger;
  state: State;
  media: MediaAccess;
  nextId(): string;
  /** For reading. Writes go through `changeHistory` or `emit`. */
  history: History;
  /** One transaction. The work must await nothing but the history. */
  changeHistory<T>(work: (history: History) => Promise<T>): Promise<T>;
  /**
   * For a platform that repeats what is not acknowledged: stores what someone else did, or throws. Repeats are dropped.
   * `alongside` runs in the same transaction.
   */
  emit(event: PlatformEvent, alongside?: (history: History) => Promise<void>): Promise<void>;
  /**
   * For a platform that does not: holds the event, in its room's order, until it is stored or given up, and resolves
   * then. `room` is a thread's parent, or '' for what belongs to no room. Never rejects. If too many events wait, this
   * one is dropped and the promise stays pending.
   */
  receive(room: string, event: Incoming): Promise<void>;
  /**
   * As `receive`, for a new message that `Client.history` has too. It is skipped until the room's gap has been read. Once
   * it is stored the room's cursor moves past it, if `position` is given.
   */
  receiveMessage(room: string, position: Position | undefined, message: Incoming): Promise<void>;
  /** The platform may not have pushed everything. Reads the room's history on, behind what has been handed over. */
  readHistory(room: string): void;
  isBridged(channel: string): boolean;
  bridged(): string[];
  /** When the room was bridged, if that was by a reload while the account ran. `join` is called for it as for any. */
  bridgedSince(channel: string): number | undefined;
  /** Tells of each room that a reload takes out of its last bridge. */
  onUnbridged(listener: (channel: string) => void): void;
  /** How many missed messages of one room are passed on. */
  catchUpLimit: number;
  /** The room's messages from shortly before an id on, where ids sort as text in the order of time. */
  mapped(channel: string, around: string): Promise<Mapped[]>;
  /** Resolves once the id map has the message of a send to the room whose outcome is unknown now. */
  sendsSettled(channel: string): Promise<void>;
  /**
   * Uploads a file ahead of its message, and gives what `upload` gave. Whatever becomes of it, the message is not in
   * doubt. With a `key`, which is the same on every attempt, a retried send does not upload again.
   */
  upload(key: string | undefined, upload: () => Promise<string>): Promise<string>;
  /** A new queue, for a connection that takes one call at a time. */
  sendQueue(): Turns;
  /** Tells of each successful `connect`. `ended` fires when that session is over. */
  onConnected(listener: (ended: AbortSignal) => void): void;
  /** Fires when the account has been stopped for good. */
  stopped: AbortSignal;
  isMapped(channel: string, id: string): Promise<boolean>;
  /** Whether a program receives this account's events now. */
  isHeard(): boolean;
  /** Whether the connection works, for a client that heals it by itself. */
  linkChanged(up: boolean): void;
  /** The connection is over. The core disconnects, waits and connects again. */
  lost(cause: unknown): void;
  /** The account is out of a room. If it is bridged, its lane waits until `join` succeeds again. */
  roomLost(channel: string): void;
  /** Something happened that may let a failed `join` succeed now. */
  retryRooms(): void;
}
