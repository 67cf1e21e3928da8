/** By the key of the setting, with dots for a nested one. */
export type Replies = Readonly<Record<string, string | undefined>>;

export interface Question {
  key: string;
  /** Also the setting's comment in the config. */
  label: string;
  /** `typed` is hidden, `generated` is not asked for, and both go to .env. */
  secret?: 'typed' | 'generated';
  /** Whether it can be left empty, for the setting's default. */
  isOptional?: boolean;
  when?(earlier: Replies): boolean;
}

/** How `roomspan init` sets up one kind of account. */
export interface Guide {
  /** What `--platform` calls it. */
  name: string;
  /** The account's name, if it is not that. */
  account?: string;
  title: string;
  /** What to do on the platform first. */
  steps: string[];
  /** An address goes before the secret that is sent to it. */
  questions: Question[];
  /** Asks for a room's name. */
  roomLabel: string;
  /** For an account whose settings make its rooms: the name to offer, and those settings. */
  hosting?: { usualRoom: string; settings(rooms: string[]): Record<string, unknown> };
}
