import { randomUUID } from 'node:crypto';
import { attributeOf, element, type Stanza, splitJid, type TreeMessage, type User } from '../../src/kit/index.js';
import type { Description } from './discovery.js';
import { type Act, actIn, type Post } from './inbound.js';
import { NS } from './namespaces.js';

export interface Occupant {
  nick: string;
  user: User;
  role: string;
  /** Where the room shows it. */
  jid?: string;
  /** Names this stay in the room: once it is over, anyone can take the nick. */
  stay: string;
}

/** A stanza of a room, as it arrives or from the archive. */
export interface Item {
  /** The room's id for it. A room without an archive gives none. */
  id?: string;
  /** The ids that its sender gave it. The first is the one that a correction names. */
  senderIds: string[];
  nick: string;
  user: User;
  /** The same on two items only if the same person wrote them. Absent where that cannot be known. */
  writer?: string;
  isOwn: boolean;
  at: number;
  act?: Act;
}

export type Archived = Item & { id: string };

export interface Login {
  user: User;
  nick: string;
  /** Starts the ids of what the account sends. */
  idPrefix: string;
}

export function toMessage({ user, at }: Item, id: string, { content, replyTo }: Post): TreeMessage {
  return { id, user, content: [...(replyTo ? [element('quote', { id: replyTo })] : []), ...content], createdAt: at };
}

/** A group chat that the bot is in or is entering, and who is who there. */
export class Room {
  /** By nick. */
  readonly occupants = new Map<string, Occupant>();
  isJoined = false;
  nick: string;
  private ownOccupantId: string | undefined;

  constructor(
    readonly id: string,
    public description: Description,
    private readonly login: Login,
  ) {
    this.nick = login.nick;
  }

  get hasArchive(): boolean {
    return this.has(NS.archive);
  }

  has(feature: string): boolean {
    return this.description.features.has(feature);
  }

  /** Takes in the presence of someone who is in the room. */
  addOccupant(presence: Stanza, nick: string, isOwn: boolean): Occupant {
    const item = presence.getChild('x', NS.occupant)?.getChild('item');
    if (isOwn) [this.nick, this.ownOccupantId] = [nick, this.occupantIdIn(presence)];
    const occupant = {
      nick,
      user: isOwn ? this.login.user : this.userOf(presence, nick),
      role: attributeOf(item, 'role') ?? 'participant',
      jid: splitJid(attributeOf(item, 'jid')).bare || undefined,
      stay: this.occupants.get(nick)?.stay ?? randomUUID(),
    };
    this.occupants.set(nick, occupant);
    return occupant;
  }

  readLive(stanza: Stanza): Item {
    // Unless the room says that it sets these ids, a sender can have made them up.
    const stamps = this.has(NS.ids) || this.hasArchive ? stanza.getChildren('stanza-id', NS.ids) : [];
    const id =
      attributeOf(
        stamps.find((stamp) => attributeOf(stamp, 'by') === this.id),
        'id',
      ) || undefined;
    const item = this.read(stanza);
    const { jid, stay } = this.occupants.get(item.nick) ?? {};
    const writer = item.writer ?? (stay && `${jid ?? stay}/${item.nick}`);
    return this.withOwner({ ...item, id, writer, at: Date.now(), isOwn: item.isOwn || item.nick === this.nick });
  }

  readArchived(stanza: Stanza, id: string, at: number): Archived {
    const item = this.read(stanza);
    const isMarked = item.senderIds.some((senderId) => senderId.startsWith(this.login.idPrefix));
    const isUnderOwnNick = item.nick === this.nick || item.nick.replace(/_+$/, '') === this.login.nick;
    return this.withOwner({ ...item, id, at, isOwn: item.isOwn || (isMarked && isUnderOwnNick) });
  }

  private withOwner<T extends Item>(item: T): T {
    return item.isOwn ? { ...item, user: this.login.user, writer: item.writer ?? this.login.user.id } : item;
  }

  private read(stanza: Stanza): Omit<Item, 'at'> {
    const { resource: nick } = splitJid(attributeOf(stanza, 'from'));
    const ids = [attributeOf(stanza, 'id'), attributeOf(stanza.getChild('origin-id', NS.ids), 'id')];
    const writer = this.occupantIdIn(stanza);
    return {
      senderIds: [...new Set(ids.flatMap((id) => id || []))],
      nick: nick ?? '',
      user: this.userOf(stanza, nick ?? ''),
      writer,
      isOwn: writer !== undefined && writer === this.ownOccupantId,
      act: actIn(stanza, nick === undefined),
    };
  }

  private userOf(stanza: Stanza, nick: string): User {
    return { id: this.occupantIdIn(stanza) ?? `${this.id}/${nick}`, name: nick };
  }

  private occupantIdIn(stanza: Stanza): string | undefined {
    return (this.has(NS.occupantId) && attributeOf(stanza.getChild('occupant-id', NS.occupantId), 'id')) || undefined;
  }
}
