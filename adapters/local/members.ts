import { z } from 'zod';
import {
  ApiError,
  badPageToken,
  type Context,
  type Guild,
  type GuildMember,
  type HistoryEntry,
  type List,
  notice,
  PAGE_SIZE,
  parseSnowflake,
  Refused,
  Serial,
  User,
} from '../../src/kit/index.js';

/** They are kept as the history of a room that nobody can name. The shape is part of the database format. */
const REGISTER = '/members';
const Stored = z.object({
  user: User,
  joinedAt: z.number(),
  mutedUntil: z.number().default(0),
  standing: z.enum(['in', 'out', 'banned']),
});
type Member = z.infer<typeof Stored> & { entryId: string };

const fromEntry = ({ id, data }: HistoryEntry): Member => ({ ...Stored.parse(JSON.parse(data)), entryId: id });
const toGuildMember = ({ user, joinedAt }: Member): GuildMember => ({ user, joined_at: joinedAt });

/** The account is one guild. Its members are the login and the visitors who have written or reacted. */
export class Members {
  readonly guild: Guild;
  private readonly inTurn = new Serial();

  constructor(
    private readonly context: Context,
    private readonly self: User,
  ) {
    this.guild = { id: context.account, name: context.account };
  }

  /** Gives itself, for the guild that a caller named. */
  of(guildId: string): this {
    if (guildId !== this.guild.id)
      throw new Refused('not_found', `guild_id: this account is the one guild "${this.guild.id}"`);
    return this;
  }

  async user(id: string): Promise<User> {
    const user = id === this.self.id ? this.self : (await this.find(id))?.user;
    if (!user) throw new Refused('not_found', 'there is no such user');
    return user;
  }

  async get(id: string): Promise<GuildMember> {
    return id === this.self.id ? { user: this.self } : toGuildMember(await this.require(id));
  }

  async list(next: string | undefined): Promise<List<GuildMember>> {
    if (next && parseSnowflake(next) === undefined) throw badPageToken();
    const entries = await this.context.history.page(REGISTER, 'after', next || '0', PAGE_SIZE);
    const visitors = entries.map(fromEntry).filter(({ standing }) => standing === 'in');
    const data = [...(next ? [] : [{ user: this.self }]), ...visitors.map(toGuildMember)];
    return { data, next: entries.length === PAGE_SIZE ? entries.at(-1)?.id : undefined };
  }

  /** Refuses a visitor who may not act now. Any other is a member from here on. */
  admit(id: string, name: string | undefined): Promise<void> {
    return this.inTurn.run(id, async () => {
      const known = await this.find(id);
      if (known?.standing === 'banned') throw new ApiError('forbidden', 'a moderator has banned you');
      if (known && known.mutedUntil > Date.now()) throw new ApiError('forbidden', 'a moderator has muted you for now');
      const isIn = known?.standing === 'in';
      if (name === undefined || (isIn && known.user.name === name)) return;
      const member = {
        user: { id, name },
        joinedAt: isIn ? known.joinedAt : Date.now(),
        mutedUntil: 0,
        standing: 'in',
      } as const;
      await this.save(isIn ? 'guild-member-updated' : 'guild-member-added', known?.entryId, member);
    });
  }

  kick(id: string, permanent = false): Promise<void> {
    return this.change(id, 'guild-member-removed', { standing: permanent ? 'banned' : 'out' });
  }

  mute(id: string, durationMs: number): Promise<void> {
    return this.change(id, 'guild-member-updated', { mutedUntil: durationMs && Date.now() + durationMs });
  }

  private change(id: string, type: string, changes: Partial<Member>): Promise<void> {
    return this.inTurn.run(id, async () => {
      if (id === this.self.id) throw new Refused('forbidden', 'the login cannot do this to itself');
      const { entryId, ...member } = await this.require(id);
      await this.save(type, entryId, { ...member, ...changes });
    });
  }

  private save(type: string, entryId: string | undefined, member: z.infer<typeof Stored>): Promise<void> {
    const { user, joinedAt } = member;
    const entry = { id: entryId ?? this.context.nextId(), data: JSON.stringify(member) };
    return this.context.emit(notice(type, { guild: this.guild, user, member: { joined_at: joinedAt } }), (history) =>
      entryId ? history.replace(REGISTER, entry) : history.add(REGISTER, user.id, entry),
    );
  }

  private async find(id: string): Promise<Member | undefined> {
    const { history } = this.context;
    const entryId = await history.idOf(REGISTER, id);
    const entry = entryId && (await history.get(REGISTER, entryId));
    return entry ? fromEntry(entry) : undefined;
  }

  private async require(id: string): Promise<Member> {
    const member = await this.find(id);
    if (member?.standing !== 'in') throw new Refused('not_found', 'this user is not a member');
    return member;
  }
}
