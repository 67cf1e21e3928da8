import type { RequestHandler } from 'express';

/** How an account proves who it is, and how the homeserver's events reach it. */
export interface Link {
  /** Makes sure that the homeserver takes the account's calls, and knows it as `Homeserver.botId`. */
  signIn(): Promise<void>;
  /** Has events flow into the timeline. */
  listen(): Promise<void>;
  stop(): Promise<void>;
  routes?: RequestHandler;
}
