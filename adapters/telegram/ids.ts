import { Refused } from '../../src/kit/index.js';

const ROOM = /^(-?[1-9]\d{0,18})(?:\/(0|[1-9]\d{0,9}))?$/;

/** The server cuts such a number to 32 bits, and would take a larger one for another. */
const isSerial = (id: string) => /^[1-9]\d{0,9}$/.test(id) && BigInt(id) < 2n ** 31n;

export interface Address {
  chat: string;
  topic?: string;
}

/** A forum's General topic has the id 1 in links, but the Bot API knows it only as the chat itself. */
export function readRoom(name: string): Address | undefined {
  const [, chat, topic = '1'] = ROOM.exec(name) ?? [];
  if (!chat) return undefined;
  if (topic === '0' || topic === '1') return { chat };
  return isSerial(topic) ? { chat, topic } : undefined;
}

export const roomOf = ({ chat, topic }: Address) => (topic ? `${chat}/${topic}` : chat);

export const isUserId = (id: string) => /^[1-9]\d{0,18}$/.test(id);

/** Only such a group can become a supergroup. The ids of those, and of channels, lie below -10^12. */
export const isBasicGroup = (room: string) => /^-\d{1,12}$/.test(room);

function noSuch(kind: string): never {
  throw new Refused('not_found', `that is not the id of a Telegram ${kind}`);
}

export const addressOf = (room: string) => readRoom(room) ?? noSuch('chat');
export const groupId = (id: string) => (/^-[1-9]\d{0,18}$/.test(id) ? id : noSuch('group or channel'));
export const userId = (id: string) => (isUserId(id) ? id : noSuch('user'));

/** How a call names a message. */
export function messageIn(room: string, id: string): { chat_id: string; message_id: string } {
  return { chat_id: addressOf(room).chat, message_id: isSerial(id) ? id : noSuch('message') };
}
