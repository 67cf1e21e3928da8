// The types of `roomspan/contract`. Whatever is named here is promised for good.

/** A message as a person in the room sees it. */
export interface Seen {
  id: string;
  /** Left out where the author's name stands in the text, as `Name: text`. */
  name?: string;
  text: string;
  replyTo?: string;
  isFormatted?: boolean;
  avatar?: Uint8Array;
}

/** One new, empty room on the platform, worked through the platform's own interface. */
export interface Side {
  /** The account's keys in the config, without `adapter`. */
  settings: Record<string, unknown>;
  room: string;
  /** The id that the client's `connect` gives. */
  userId: string;
  /** Who `say` speaks as. */
  person: { name: string; hasAvatar?: boolean };
  /** Oldest first. */
  seen(): Promise<Seen[]>;
  /** Gives the message's id. */
  say?(text: string, replyTo?: string): Promise<string>;
  edit?(id: string, text: string): Promise<unknown>;
  remove?(id: string): Promise<unknown>;
  react?(id: string, emoji: string, active?: boolean): Promise<unknown>;
  /** The emoji with which anyone but the person reacts to a message. */
  reactions?(id: string): Promise<string[]>;
  /** Whatever Roomspan posted that notified a group. */
  massPings?(): Promise<unknown[]>;
  /** The bytes of every file in the room. */
  files?(): Promise<Buffer[]>;
  sendFile?(name: string, type: string, bytes: Buffer): Promise<unknown>;
  /** Breaks Roomspan's connections, or else its next request. */
  drop?(): unknown;
  /** The platform acts on the next send, but its answer and its echo never arrive. */
  loseNextAnswer?(): void;
}
