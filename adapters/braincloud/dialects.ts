import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Settings } from './settings.js';

export const Profile = z.object({
  sessionId: z.string().min(1),
  /** `s` is what a server gives as its own. */
  profileId: z.string().default('s'),
  playerName: z.string().nullish(),
  playerSessionExpiry: z.number().positive().optional().catch(undefined),
});
export type Profile = z.infer<typeof Profile>;

/** What tells a user's dispatcher from a server's. */
export interface Dialect {
  isServer: boolean;
  path: string;
  credentials: object;
  envelope(sessionId: string | undefined): object;
  headers(body: string): Record<string, string>;
  heartbeat: { operation: string; everyMs(profile: Profile): number };
  cure: string;
}

export function userDialect(settings: Settings, user: NonNullable<Settings['user']>): Dialect {
  return {
    isServer: false,
    path: '/dispatcherv2',
    credentials: {
      gameId: settings.app_id,
      gameVersion: settings.app_version,
      releasePlatform: 'WEB',
      clientLib: 'js',
      clientLibVersion: '5.7.0',
      authenticationType: settings.authentication,
      externalId: user.name,
      authenticationToken: user.password,
      forceCreate: false,
      compressResponses: false,
      anonymousId: '',
      profileId: '',
    },
    envelope: (sessionId = '') => ({ gameId: settings.app_id, sessionId }),
    headers: (body) => ({
      'x-appid': settings.app_id,
      'x-sig': createHash('md5').update(body).update(user.appSecret).digest('hex'),
    }),
    heartbeat: { operation: 'READ', everyMs: ({ playerSessionExpiry = 35 }) => playerSessionExpiry * 850 },
    cure: 'check app_id, app_secret, username and password',
  };
}

export function serverDialect({ app_id: appId }: Settings, server: NonNullable<Settings['server']>): Dialect {
  return {
    isServer: true,
    path: '/s2sdispatcher',
    credentials: { appId, serverName: server.name, serverSecret: server.secret },
    envelope: (sessionId) => ({ sessionId }),
    headers: () => ({}),
    heartbeat: { operation: 'HEARTBEAT', everyMs: () => 30 * 60_000 },
    cure: "check app_id, server_name and server_secret, and the server's allowed addresses in the portal",
  };
}
