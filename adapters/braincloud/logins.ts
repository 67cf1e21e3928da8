import { Unavailable } from '../../src/kit/index.js';
import { PEER } from './reasons.js';
import type { Session } from './session.js';

/** The account's sessions: a user's, a server's or both. */
export class Logins {
  user: Session | undefined;
  server: Session | undefined;

  /** The user first, since a server's listening is documented only for system channels. */
  get reader(): Session {
    return this.require(this.user ?? this.server);
  }

  /** The server first, which may change any message. */
  get editor(): Session {
    return this.require(this.server ?? this.user);
  }

  private require(session: Session | undefined): Session {
    if (!session) throw new Unavailable(`there is no connection to ${PEER}`);
    return session;
  }
}
