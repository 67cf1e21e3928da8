import type { Context } from './contract.js';

/** One thing that was looked at. Unless it is `ok`, the text says what to do. */
export interface Finding {
  status: 'ok' | 'warning' | 'failed' | 'unchecked';
  text: string;
}

const withStatus =
  (status: Finding['status']) =>
  (text: string): Finding => ({ status, text });

export const finding = {
  ok: withStatus('ok'),
  warning: withStatus('warning'),
  failed: withStatus('failed'),
  unchecked: withStatus('unchecked'),
};

export interface ListedRoom {
  /** As a bridge names it, after `account/`. */
  id: string;
  name?: string;
}

/** What the bridges do with a room. */
export interface RoomUse {
  isRead: boolean;
  isWritten: boolean;
  /** Whether another room shows who joins this one. */
  tellsJoins: boolean;
  /** Whether people's messages are deleted here, when their copies are. */
  losesOriginals: boolean;
}

/** What an inspection is given. `state` is the relay's, and what is written to it is dropped. */
export interface Visit extends Pick<Context, 'account' | 'state' | 'isBridged'> {
  /** Whether a relay is running with this config. */
  isRunning: boolean;
}

/** A look at an account, perhaps beside a running relay. It posts nothing, joins nothing and takes no events. */
export interface Inspection {
  /** About the account as a whole. */
  findings: Finding[];
  /** How to get the account into a room. */
  invitation?: string;
  /** A failure that is thrown counts as a finding. */
  room(name: string, use: RoomUse): Promise<Finding[]>;
  rooms?(): Promise<ListedRoom[]>;
  close?(): Promise<void>;
}
