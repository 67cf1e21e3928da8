import type { LoginName } from '../support/api.js';
import { eventually } from '../support/basics.js';
import type { Side as PublicSide } from './public-side.js';

/** A message as a person in the room sees it. */
export interface Seen {
  id: string;
  name: string;
  text: string;
  replyTo?: string;
  isFormatted: boolean;
  avatar(): Promise<Buffer | undefined>;
}

type Acts = 'say' | 'edit' | 'remove' | 'react' | 'reactions' | 'massPings';
type Extras = 'files' | 'sendFile' | 'drop' | 'loseNextAnswer';

/** One room on one platform, worked through that platform's own interface and never through Roomspan's. */
export interface Side extends Required<Pick<PublicSide, Acts>>, Pick<PublicSide, Extras> {
  accountName: string;
  account: Record<string, unknown>;
  /** The room as the config names it. */
  room: string;
  login: LoginName;
  relayPort: number;
  person: { name: string; hasAvatar: boolean };
  seen(): Promise<Seen[]>;
}

/** For what a platform does not have. */
export const lacking = () => Promise.reject(new Error('the platform cannot do that'));

/** Takes apart a copy whose author stands in its text, as `Name: text`. */
export function namedInText(line: string): { name?: string; text: string } {
  const [, name, text = line] = /^(?:([^:\n]+): )?(.*)$/s.exec(line) ?? [];
  return { name, text };
}

export const bytesAt = async (url: string | undefined) =>
  url ? Buffer.from(await (await fetch(url)).arrayBuffer()) : undefined;

export const textsOn = async (side: Pick<Side, 'seen'>) => (await side.seen()).map(({ text }) => text);

export const shownOn = (side: Side, text: string) =>
  eventually(async () => (await side.seen()).find((seen) => seen.text === text));
