import { z } from 'zod';
import { type Context, Id, notice, type PlatformEvent, type User } from '../../src/kit/index.js';
import type { History } from './history.js';
import { LiveMessage, Person } from './inbound.js';
import { Named, placeOf, type Rooms } from './rooms.js';
import type { Sender } from './sender.js';

const InRoom = z.object({ actor: Person, target: z.object({ id: z.string() }) });
const Deleted = InRoom.extend({ object: z.object({ id: Id, objectType: z.string().nullish() }) });
const Kicked = InRoom.extend({ object: Person });
const Changed = z.object({ target: Named });

/** Hands the core what happens in the rooms. */
export class Receiver {
  constructor(
    private readonly rooms: Rooms,
    private readonly history: History,
    private readonly sender: Sender,
    private readonly context: Context,
  ) {}

  /** Throws on an event of an unexpected shape. */
  receive(name: string, payload: unknown): void {
    if (name === 'message') this.written(LiveMessage.parse(payload));
    if (name === 'gn_message_deleted') this.deleted(Deleted.parse(payload));
    if (name === 'gn_user_joined' || name === 'gn_user_left') {
      const { actor, target } = InRoom.parse(payload);
      this.moved(target.id, actor, name === 'gn_user_joined');
    }
    // A ban is followed by a kick.
    if (name === 'gn_user_kicked') {
      const { object, target } = Kicked.parse(payload);
      if (this.isSelf(object)) this.rooms.lose(target.id);
      else this.moved(target.id, object, false);
    }
    if (name === 'gn_room_renamed' || name === 'gn_room_removed') {
      this.changed(Changed.parse(payload).target, name === 'gn_room_removed');
    }
  }

  private isSelf({ id }: User): boolean {
    return id === this.history.self().id;
  }

  private tell(room: string, ...events: PlatformEvent[]): void {
    for (const event of events) void this.context.receive(room, event);
  }

  private written({ room: channel, ...message }: z.infer<typeof LiveMessage>): void {
    if (this.isSelf(message.user)) this.sender.heard(channel, message);
    const entry = this.history.entryOf(message);
    void this.context.receiveMessage(channel, entry, async () =>
      entry.isSilent ? undefined : { ...(await entry.toEvent()), type: 'message-created', channel },
    );
  }

  private deleted({ actor, target: { id: channel }, object }: z.infer<typeof Deleted>): void {
    if (this.isSelf(actor)) return;
    if (object.objectType === 'room') this.context.log.warn(`${channel} was cleared; its copies elsewhere stay`);
    else this.tell(channel, { type: 'message-deleted', channel, messageId: object.id, operator: actor });
  }

  private moved(channel: string, person: User, hasJoined: boolean): void {
    if (this.isSelf(person)) return;
    const { people, names } = this.rooms;
    if (hasJoined) people.set(person.id, person);
    // A leaver's name is not encoded if it happens to read as base64.
    const user = people.get(person.id) ?? person;
    const { guild } = placeOf(channel, names.get(channel));
    const told = notice(`guild-member-${hasJoined ? 'added' : 'removed'}`, { guild, user, member: { user } });
    this.tell(channel, { type: 'member-moved', channel, user, hasJoined }, told);
  }

  private changed({ id, displayName }: z.infer<typeof Named>, isRemoved: boolean): void {
    const { rooms } = this;
    if (isRemoved) {
      rooms.names.delete(id);
      rooms.lose(id);
    } else {
      rooms.names.set(id, displayName);
    }
    const [place, change] = [placeOf(id, displayName), isRemoved ? 'removed' : 'updated'];
    this.tell(id, notice(`channel-${change}`, place), notice(`guild-${change}`, { guild: place.guild }));
  }
}
