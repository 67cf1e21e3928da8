import { forClients } from '../../markup/clients.js';
import { type Envelope, sealEnvelope } from '../../markup/envelope.js';
import type { GuildMember, Message, Place, User } from '../../protocol/resources.js';
import { serializeContent } from '../../protocol/serialize.js';

export interface Shown extends Envelope {
  id: string;
  user: User | undefined;
  member?: GuildMember;
  createdAt: number | undefined;
  updatedAt?: number;
}

export const wireContent = (envelope: Envelope) => serializeContent(forClients(sealEnvelope(envelope)));

export function wireMessage(place: Place, message: Shown): Message {
  return {
    id: message.id,
    content: wireContent(message),
    ...place,
    member: message.member,
    user: message.user,
    created_at: message.createdAt,
    updated_at: message.updatedAt,
  };
}
