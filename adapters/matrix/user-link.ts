import { z } from 'zod';
import { type Context, isRefusal, Refused, sha256 } from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';
import type { Link } from './link.js';
import { TokenRejected } from './requests.js';
import { botId, type UserSettings } from './settings.js';
import type { Sync } from './sync.js';

const Session = z.object({ access_token: z.string().regex(/^[\x21-\x7e]+$/) });

/** An ordinary user, who asks the homeserver for its events. */
export class UserLink implements Link {
  /** Whether `signIn` has made a session, and not found one. */
  hasLoggedIn = false;

  constructor(
    private readonly settings: UserSettings,
    private readonly context: Pick<Context, 'state' | 'relay' | 'stableName'>,
    private readonly homeserver: Homeserver,
    private readonly sync?: Sync,
  ) {}

  async signIn(): Promise<void> {
    const { token, password } = this.settings;
    const userId = (token ? await this.ownerOf(token) : await this.withPassword(password)) ?? '';
    if (!userId) throw new Refused('forbidden', 'the homeserver rejects the token; put in a new one, or a password');
    // Synapse takes a name in any letter case.
    const expected = botId(this.settings) ?? userId;
    if (expected.toLowerCase() !== userId.toLowerCase()) {
      throw new Refused('forbidden', `the login is that of ${userId}, not of ${expected}; check user`);
    }
    this.homeserver.botId = userId;
  }

  async listen(): Promise<void> {
    await this.sync?.start();
  }

  async stop(): Promise<void> {
    await this.sync?.stop();
  }

  private ownerOf(token: string): Promise<string | undefined> {
    this.homeserver.token = token;
    return this.homeserver.whoAmI().catch((error: unknown) => {
      if (!(error instanceof TokenRejected)) throw error;
      return undefined;
    });
  }

  /** Homeservers allow few logins, so the token is kept. It is kept for the address that issued it, and no other. */
  private async withPassword(password: string | undefined): Promise<string | undefined> {
    const { state, relay, stableName } = this.context;
    const { homeserver: address, user } = this.settings;
    const key = `session/${sha256(`${address} ${user}`).toString('hex', 0, 16)}`;
    const kept = await state.get(key, Session);
    const owner = kept && (await this.ownerOf(kept.access_token));
    if (owner) return owner;
    this.homeserver.token = undefined;
    const body = {
      type: 'm.login.password',
      identifier: { type: 'm.id.user', user },
      password,
      // Transaction ids count per device, so it stays the same through every login.
      device_id: `ROOMSPAN${sha256(`${relay} ${stableName}`).toString('hex', 0, 8).toUpperCase()}`,
      initial_device_display_name: 'Roomspan',
    };
    const session = await this.homeserver.call('POST', path`/v3/login`, Session, { body }).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      const cure = error.reason === 'forbidden' ? 'check user and password' : 'if it takes no passwords, use token';
      throw new Refused('forbidden', `${error.message}; ${cure}`);
    });
    this.hasLoggedIn = true;
    await state.set(key, session);
    return this.ownerOf(session.access_token);
  }
}
