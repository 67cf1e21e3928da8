import { z } from 'zod';
import { type Guild, maybe, maybeText, Refused, type User } from '../../src/kit/index.js';
import type { SlackApi } from './api.js';
import type { SlackMessage } from './inbound.js';

/** What bridging a public channel takes. */
const SCOPES = [
  'channels:history',
  'channels:read',
  'chat:write',
  'chat:write.customize',
  'files:read',
  'files:write',
  'reactions:read',
  'reactions:write',
  'users:read',
];

const Identity = z.object({
  url: maybeText,
  team: maybeText,
  team_id: z.string(),
  user: maybeText,
  user_id: z.string(),
  bot_id: maybeText,
  response_metadata: maybe(z.object({ scopes: z.array(z.string()) })),
});

/** Who the bot is, and what its token allows. */
export class Login {
  readonly user: User;
  readonly guild: Guild;

  private constructor(private readonly identity: z.infer<typeof Identity>) {
    this.user = { id: identity.user_id, name: identity.user, is_bot: true };
    this.guild = { id: identity.team_id, name: identity.team };
  }

  static async ask(api: SlackApi): Promise<Login> {
    const identity = await api.call('auth.test', {}, Identity);
    if (!identity.bot_id) throw new Refused('forbidden', "bot_token is a person's; use the Bot User OAuth Token");
    return new Login(identity);
  }

  /** What to do about the scopes that are missing, if any are. */
  get lack(): string | undefined {
    const missing = SCOPES.filter((scope) => !this.may(scope)).join(', ');
    return missing ? `the app lacks the scopes ${missing}; add them, and reinstall it` : undefined;
  }

  may(scope: string): boolean {
    return this.identity.response_metadata?.scopes.includes(scope) ?? true;
  }

  /** A message under another name has no user. */
  wrote({ user, bot_id }: SlackMessage): boolean {
    return user === this.user.id || bot_id === this.identity.bot_id;
  }

  link(channel: string, ts: string): string | undefined {
    const { url } = this.identity;
    return url && `${url.replace(/\/$/, '')}/archives/${channel}/p${ts.replace('.', '')}`;
  }
}
