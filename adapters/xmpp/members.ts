import { type GuildMember, type Input, type List, pageOf, Refused, type Xmpp } from '../../src/kit/index.js';
import { NS } from './namespaces.js';
import type { Occupant } from './room.js';
import type { Rooms } from './rooms.js';

/** Lowest first. An occupant has exactly one. */
export const ROLES = ['visitor', 'participant', 'moderator'];

export const toRole = (id: string) => ({ id, name: id });
const toMember = ({ user, nick, role }: Occupant) => ({ user, nick, roles: [toRole(role)] });

type Target = { guild_id: string; user_id: string };

/** The people who are in a room now, and what a moderator can do to them. */
export class Members {
  constructor(
    private readonly rooms: Rooms,
    private readonly xmpp: () => Xmpp,
  ) {}

  get(target: Target) {
    return toMember(this.occupant(target));
  }

  list({ guild_id, next }: Input<'guild.member.list'>): List<GuildMember> {
    const byUser = new Map([...this.rooms.get(guild_id).occupants.values()].map((one) => [one.user.id, toMember(one)]));
    return pageOf([...byUser.values()], ({ user }) => user.id, next);
  }

  async kick(params: Input<'guild.member.kick'>): Promise<void> {
    const { nick, jid } = this.occupant(params);
    if (!params.permanent) return this.change(params, { nick, role: 'none' });
    if (!jid) throw new Refused('forbidden', "a ban needs the person's address; make the account an admin of the room");
    return this.change(params, { jid, affiliation: 'outcast' });
  }

  /** Whoever loses a role gets the one below it. */
  async setRole(params: Input<'guild.member.role.set'>, isGiven: boolean): Promise<void> {
    const { nick, role } = this.occupant(params);
    const rank = ROLES.indexOf(params.role_id);
    if (rank < 0) throw new Refused('not_found', `the roles are ${ROLES.join(', ')}`);
    if (!isGiven && role !== params.role_id) return;
    if (!isGiven && rank === 0) throw new Refused('bad_request', 'there is no role below visitor');
    return this.change(params, { nick, role: ROLES[isGiven ? rank : rank - 1] });
  }

  private async change({ guild_id }: Target, item: Record<string, string | undefined>): Promise<void> {
    const xmpp = this.xmpp();
    await xmpp.iq('set', xmpp.xml('query', { xmlns: NS.admin }, xmpp.xml('item', item)), this.rooms.get(guild_id).id);
  }

  private occupant({ guild_id, user_id }: Target): Occupant {
    const found = [...this.rooms.get(guild_id).occupants.values()].find(({ user }) => user.id === user_id);
    if (!found) throw new Refused('not_found', 'nobody in this room has that id');
    return found;
  }
}
