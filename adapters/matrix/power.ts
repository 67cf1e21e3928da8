import { z } from 'zod';
import {
  type Context,
  type GuildRole,
  Mutes,
  type MuteTarget,
  Refused,
  Serial,
  unlessRefused,
} from '../../src/kit/index.js';
import { looseText } from './content.js';
import { type Homeserver, path } from './homeserver.js';

const POWER_LEVELS = 'm.room.power_levels';
const MODERATOR = 50;

/** Matrix has levels in place of roles. These are the two that clients name. */
export const ROLES = [
  { id: 'admin', name: 'Admin', level: 100 },
  { id: 'moderator', name: 'Moderator', level: MODERATOR },
];

// Rooms of old versions can hold levels as text.
const level = z.coerce.number();
export const Levels = z.looseObject({
  users: z.record(z.string(), level).default({}),
  users_default: level.default(0),
  events: z.record(z.string(), level).default({}),
  events_default: level.default(0),
});
type Levels = z.infer<typeof Levels>;

const Thresholds = z.object({
  redact: level.catch(MODERATOR),
  notifications: z.object({ room: level }).catch({ room: MODERATOR }),
});

const Creation = z.object({
  sender: z.string(),
  content: z.object({ room_version: looseText, additional_creators: z.array(z.string()).catch([]) }),
});

export function rolesIn({ users, users_default }: Levels, userId: string): GuildRole[] {
  const role = ROLES.find(({ level }) => (users[userId] ?? users_default) >= level);
  return role ? [{ id: role.id, name: role.name }] : [];
}

function withLevel(levels: Levels, userId: string, wanted: number | undefined): Levels {
  const { [userId]: _earlier, ...others } = levels.users;
  return { ...levels, users: wanted === undefined ? others : { ...others, [userId]: wanted } };
}

export const levelToWrite = ({ events, events_default }: Levels) => events['m.room.message'] ?? events_default;

/** Roles and mutes, as changes to a room's power levels. */
export class Power {
  readonly mutes: Mutes<number | null>;
  private readonly inTurn = new Serial();

  constructor(
    private readonly homeserver: Homeserver,
    context: Context,
  ) {
    this.mutes = new Mutes(context, {
      before: z.number().nullable(),
      read: async ({ channel, user }) => {
        const levels = await this.read(channel);
        return user ? (levels.users[user] ?? null) : levelToWrite(levels);
      },
      impose: (target) =>
        this.changeTarget(target, (levels) =>
          target.user ? Math.min(0, levelToWrite(levels)) - 1 : Math.max(MODERATOR, levelToWrite(levels)),
        ),
      lift: (target, before) =>
        this.changeTarget(target, (levels) => {
          if (!target.user) return before ?? Math.min(levelToWrite(levels), levels.users_default);
          // Whoever was given another level meanwhile keeps it.
          const now = levels.users[target.user];
          return now !== undefined && now >= 0 ? now : (before ?? undefined);
        }),
    });
  }

  /** The levels, with those of the creators, whom rooms from version 12 on put above all and do not list. */
  async withCreators(room: string): Promise<Levels> {
    const endpoint = path`/v3/rooms/${room}/state/m.room.create/`;
    const created = Creation.safeParse(
      await this.homeserver.call('GET', endpoint, z.unknown(), { query: { format: 'event' } }),
    ).data;
    const creators =
      created && Number(created.content.room_version) >= 12
        ? [created.sender, ...created.content.additional_creators]
        : [];
    return creators.reduce(
      (levels, creator) => withLevel(levels, creator, Number.POSITIVE_INFINITY),
      await this.read(room),
    );
  }

  /** Undefined if the homeserver does not tell the room's levels. */
  async may(room: string, userId: string, act: 'redact' | 'notify'): Promise<boolean | undefined> {
    const levels = await unlessRefused(this.withCreators(room));
    if (!levels) return undefined;
    const { redact, notifications } = Thresholds.parse(levels);
    return (levels.users[userId] ?? levels.users_default) >= (act === 'redact' ? redact : notifications.room);
  }

  async setRole(room: string, userId: string, roleId: string, has: boolean): Promise<void> {
    const role = ROLES.find(({ id }) => id === roleId);
    if (!role)
      throw new Refused('not_found', `role_id: Matrix has the roles ${ROLES.map(({ id }) => id).join(' and ')}`);
    return this.change(room, (levels) => {
      const hasNow = rolesIn(levels, userId)[0]?.id === roleId;
      return has === hasNow ? levels : withLevel(levels, userId, has ? role.level : undefined);
    });
  }

  private async read(room: string): Promise<Levels> {
    return (await this.homeserver.state(room, POWER_LEVELS, Levels)) ?? Levels.parse({});
  }

  private changeTarget({ channel, user }: MuteTarget, wanted: (levels: Levels) => number | undefined): Promise<void> {
    return this.change(channel, (levels) => {
      const level = wanted(levels);
      if (user) return withLevel(levels, user, level);
      if (!('m.room.message' in levels.events)) return { ...levels, events_default: level ?? 0 };
      return { ...levels, events: { ...levels.events, 'm.room.message': level ?? 0 } };
    });
  }

  private change(room: string, changed: (levels: Levels) => Levels): Promise<void> {
    return this.inTurn.run(room, async () => {
      const before = await this.read(room);
      const after = changed(before);
      if (after !== before) await this.homeserver.setState(room, POWER_LEVELS, after);
    });
  }
}
