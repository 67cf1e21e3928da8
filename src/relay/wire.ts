import { type Envelope, sealEnvelope } from '../markup/envelope.js';
import { ChannelType, type Message, type User } from '../protocol/resources.js';
import { serializeContent } from '../protocol/serialize.js';

interface Shown extends Envelope {
  id: string;
  user: User | undefined;
  createdAt: number | undefined;
  updatedAt?: number;
}

export function wireMessage(channel: string, message: Shown): Message {
  return {
    id: message.id,
    content: serializeContent(sealEnvelope(message)),
    channel: { id: channel, type: ChannelType.text },
    user: message.user,
    created_at: message.createdAt,
    updated_at: message.updatedAt,
  };
}
