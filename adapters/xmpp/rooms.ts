import {
  attributeOf,
  ChannelType,
  type Context,
  conditionOf,
  type Guild,
  isOwnPresence,
  isRefusal,
  messageOf,
  notice,
  type Place,
  Refused,
  type Stanza,
  splitJid,
  Unavailable,
  type Xmpp,
} from '../../src/kit/index.js';
import { describe } from './discovery.js';
import { NS } from './namespaces.js';
import { type Login, type Occupant, Room } from './room.js';
import { folded } from './settings.js';

const STATUS = { created: '201', banned: '301', renamed: '303', kicked: '307' };
const MOST_NICKS = 4;
const CURES = new Map([
  ['item-not-found', 'the room does not exist; create it, and make it persistent'],
  ['not-authorized', 'put the right password for the room in room_passwords'],
  ['registration-required', 'make the account a member of the room'],
  ['forbidden', 'the account is banned from the room'],
  ['conflict', 'the nick is taken; choose another in nick'],
]);
/** The room has passed the ping on to another client of the account. */
const STILL_JOINED = /^(service-unavailable|feature-not-implemented)$/;

export const NO_ARCHIVE =
  'has no archive, so it has no catching up, replies or reactions; turn on archiving in the room';

export function withRoomCure(error: unknown): unknown {
  const cure = CURES.get(conditionOf(error) ?? '');
  return cure ? new Refused('forbidden', `${messageOf(error)}: ${cure}`) : error;
}

export function statusesIn(stanza: Stanza): (string | undefined)[] {
  return (stanza.getChild('x', NS.occupant)?.getChildren('status') ?? []).map((status) => attributeOf(status, 'code'));
}

interface Dependencies {
  context: Context;
  login: Login;
  passwords: ReadonlyMap<string, string>;
  xmpp(): Xmpp;
}

/** Enters rooms, follows who is in them, and notices when the bot no longer is. */
export class Rooms {
  private readonly rooms = new Map<string, Room>();

  constructor(private readonly deps: Dependencies) {}

  get joined(): Room[] {
    return [...this.rooms.values()].filter(({ isJoined }) => isJoined);
  }

  find(id: string): Room | undefined {
    return this.rooms.get(folded(id));
  }

  get(id: string): Room {
    const room = this.find(id);
    if (room?.isJoined) return room;
    if (this.deps.context.isBridged(folded(id))) throw new Unavailable('the bot is not in the room now');
    throw new Refused('not_found', 'the bot is in no such room; it enters only those that are bridged');
  }

  /** Each room is a guild of its own. */
  place(id: string): Place & { guild: Guild } {
    const name = this.find(id)?.description.name ?? splitJid(id).local;
    return { channel: { id, type: ChannelType.text, name }, guild: { id, name } };
  }

  clear(): void {
    this.rooms.clear();
  }

  async join(id: string): Promise<void> {
    const xmpp = this.deps.xmpp();
    try {
      // Asking first also keeps the bot from making a room, which would have none of the intended one's protection.
      const room = new Room(id, await describe(xmpp, id), this.deps.login);
      this.rooms.set(id, room);
      await this.enter(xmpp, room);
      if (!room.hasArchive) this.deps.context.log.warn(`${id} ${NO_ARCHIVE}`);
    } catch (error) {
      throw withRoomCure(error);
    }
  }

  /** A room's server can restart, or drop the bot, without a word. False only if it says that the bot is out. */
  async isStillIn(room: Room): Promise<boolean> {
    try {
      const xmpp = this.deps.xmpp();
      await xmpp.iq('get', xmpp.xml('ping', { xmlns: NS.ping }), `${room.id}/${room.nick}`);
    } catch (error) {
      if (isRefusal(error) && !STILL_JOINED.test(conditionOf(error) ?? '')) this.lose(room, 'is no longer in the room');
    }
    return room.isJoined;
  }

  /** After the room's settings have changed. */
  async describeAgain(room: Room): Promise<void> {
    room.description = await describe(this.deps.xmpp(), room.id);
  }

  ofPresence(room: Room, nick: string, presence: Stanza): void {
    const [type, statuses, isOwn] = [attributeOf(presence, 'type'), statusesIn(presence), isOwnPresence(presence)];
    const known = room.occupants.get(nick);
    if (type === undefined) {
      const occupant = room.addOccupant(presence, nick, isOwn);
      const isChanged = known?.role !== occupant.role || known.nick !== nick;
      if (isOwn) room.isJoined ||= !statuses.includes(STATUS.created);
      else if (isChanged) this.announce(room, known ? 'guild-member-updated' : 'guild-member-added', occupant);
    }
    if (type !== 'unavailable') return;
    room.occupants.delete(nick);
    const newNick = attributeOf(presence.getChild('x', NS.occupant)?.getChild('item'), 'nick');
    if (statuses.includes(STATUS.renamed) && known && newNick) room.occupants.set(newNick, known);
    else if (!isOwn && known) this.announce(room, 'guild-member-removed', known);
    else if (isOwn && statuses.includes(STATUS.banned)) this.lose(room, 'was banned');
    else if (isOwn) this.lose(room, statuses.includes(STATUS.kicked) ? 'was kicked' : 'was removed from the room');
  }

  private async enter(xmpp: Xmpp, room: Room, underscores = 0): Promise<void> {
    const { login, passwords } = this.deps;
    const entry = await xmpp
      .joinRoom(room.id, login.nick + '_'.repeat(underscores), passwords.get(room.id))
      .catch((error: unknown) => {
        if (conditionOf(error) !== 'conflict' || underscores + 1 >= MOST_NICKS) throw error;
      });
    if (!entry) return this.enter(xmpp, room, underscores + 1);
    if (room.isJoined) return;
    xmpp.send(xmpp.xml('presence', { to: `${room.id}/${room.nick}`, type: 'unavailable' }));
    throw new Unavailable('the room closed while the bot was entering it');
  }

  private lose(room: Room, how: string): void {
    if (!room.isJoined || this.rooms.get(room.id) !== room) return;
    room.isJoined = false;
    this.deps.context.log.warn(`${room.id}: the bot ${how}, and will join again`);
    this.deps.context.roomLost(room.id);
  }

  /** Those who are there when the bot enters have not just come. */
  private announce(room: Room, type: string, { user, role }: Occupant): void {
    if (!room.isJoined) return;
    const event = notice(type, { ...this.place(room.id), user, member: { roles: [{ id: role, name: role }] } });
    void this.deps.context.receive(room.id, event);
  }
}
