import { type GuildMember, type List, pageOf, Recent, Refused, type User } from '../../src/kit/index.js';
import type { Api } from './api.js';
import type { Chatter } from './objects.js';

/** The whole server. Everyone who is online is a member, and is in every channel. */
export const GUILD = { id: 'chat' };

export function requireGuild(id: string): typeof GUILD {
  if (id !== GUILD.id) throw new Refused('not_found', `the only guild is ${GUILD.id}`);
  return GUILD;
}

/** Who is online, and the nicknames and avatars of those who have been. */
export class Roster {
  private readonly seen = new Recent<Chatter>(10_000);

  constructor(
    private readonly api: Api,
    private readonly website: string | undefined,
  ) {}

  learn(chatters: Chatter[]): void {
    for (const chatter of chatters) this.seen.set(chatter.username, chatter);
  }

  user(username: string): User {
    const { nickname: nick, avatar = '' } = this.seen.get(username) ?? {};
    const relative = this.website && avatar.startsWith('/') ? this.website + avatar : undefined;
    return { id: username, name: username, nick, avatar: /^https?:\/\//i.test(avatar) ? avatar : relative };
  }

  async find(username: string): Promise<User> {
    return this.seen.has(username) ? this.user(username) : (await this.member(username)).user;
  }

  async member(username: string): Promise<GuildMember & { user: User }> {
    if (!(await this.api.online()).includes(username)) throw new Refused('not_found', 'nobody of that name is online');
    return this.toMember(username);
  }

  /** Not from `who` frames, which a server that has just started holds back. */
  async members(next: string | undefined): Promise<List<GuildMember>> {
    const page = pageOf(await this.api.online(), (username) => username, next);
    return { ...page, data: page.data.map((username) => this.toMember(username)) };
  }

  toMember(username: string): GuildMember & { user: User } {
    const { op, vip, loginAt } = this.seen.get(username) ?? {};
    const roles = [...(op ? [{ id: 'op', name: 'Operator' }] : []), ...(vip ? [{ id: 'vip', name: 'VIP' }] : [])];
    return { user: this.user(username), roles, joined_at: loginAt && loginAt * 1000 };
  }
}
