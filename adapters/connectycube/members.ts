import {
  type GuildMember,
  type GuildRole,
  type Input,
  type List,
  People,
  pageOf,
  Refused,
  type Rest,
  readable,
  type User,
} from '../../src/kit/index.js';
import { type Dialogs, dialogRoute, skipping } from './dialogs.js';
import { type Locator, toUser } from './inbound.js';
import { CubeUser, type Dialog, DialogType, Items, userId } from './objects.js';

const OWNER: GuildRole = { id: 'owner', name: 'Super admin' };
const ADMIN: GuildRole = { id: 'admin', name: 'Admin' };

export function rolesIn({ user_id, admins_ids }: Dialog, user: string): GuildRole[] {
  return [...(user_id === user ? [OWNER] : []), ...(admins_ids.includes(user) ? [ADMIN] : [])];
}

/** Users, and what they are in a dialog. */
export class Members {
  readonly people = new People(async (id) => {
    const [user] = await this.lookUp([userId(id)]);
    if (!user) throw new Refused('not_found', 'there is no such user');
    return user;
  });

  constructor(
    private readonly rest: Rest,
    private readonly dialogs: Dialogs,
    private readonly locate: Locator,
  ) {}

  /** A page of the users with these ids, in one request. One who has been deleted has only the id. */
  async page(ids: string[], token: string | undefined): Promise<List<User>> {
    const { data, next } = pageOf(ids, (id) => id, token);
    const users = data.length > 0 ? await this.lookUp(data) : [];
    return { data: data.map((id) => users.find((user) => user.id === id) ?? { id }), next };
  }

  async list({ guild_id, next: token }: Input<'guild.member.list'>): Promise<List<GuildMember>> {
    const dialog = await this.dialogs.fetchGroup(guild_id);
    const { data, next } = await this.occupants(dialog, token);
    return { data: data.map((user) => ({ user, roles: rolesIn(dialog, user.id) })), next };
  }

  async get({ guild_id, user_id }: Input<'guild.member.get'>): Promise<GuildMember> {
    let next: string | undefined;
    do {
      const page = await this.list({ guild_id, next });
      const member = page.data.find(({ user }) => user?.id === user_id);
      if (member) return member;
      next = page.next;
    } while (next);
    throw new Refused('not_found', 'that user is not in the dialog');
  }

  async kick({ guild_id, user_id, permanent }: Input<'guild.member.kick'>): Promise<void> {
    if (permanent) throw new Refused('bad_request', 'permanent: ConnectyCube has no bans');
    await this.dialogs.update(guild_id, { pull_all: { occupants_ids: [userId(user_id)] } });
  }

  async roles(guild: string): Promise<List<GuildRole>> {
    await this.dialogs.fetchGroup(guild);
    return { data: [OWNER, ADMIN] };
  }

  async setRole({ guild_id, user_id, role_id }: Input<'guild.member.role.set'>, has: boolean): Promise<void> {
    if (role_id !== ADMIN.id) throw new Refused('bad_request', 'role_id: only admin can be given and taken');
    const change = { [has ? 'push_all' : 'pull_all']: { admins_ids: [userId(user_id)] } };
    await this.dialogs.update(guild_id, change, '/admins');
  }

  /** A public dialog does not hold the ids of its people. */
  private async occupants(dialog: Dialog, token: string | undefined): Promise<List<User>> {
    if (dialog.type !== DialogType.public) return this.page(dialog.occupants_ids, token);
    const { data, next } = await skipping(this.rest, `${dialogRoute(dialog._id)}/occupants`, token);
    return { data: this.toUsers(data), next };
  }

  private async lookUp(ids: string[]): Promise<User[]> {
    const query = new URLSearchParams(ids.map((id): [string, string] => ['id[in][]', id]));
    return this.toUsers((await this.rest.call('GET', `/users/v2?${query}`, Items, { bucket: 'users' })).items);
  }

  private toUsers(items: unknown[]): User[] {
    return readable(CubeUser, items).map((user) => toUser(user, this.locate));
  }
}
