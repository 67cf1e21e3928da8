import { z } from 'zod';
import { DateText, Id, readable } from '../../src/kit/index.js';

export const PEER = 'BareRTC';

/** The other person, if the channel is a direct one. */
export const partnerIn = (channel: string) => (channel.startsWith('@') ? channel.slice(1) : undefined);

// The server leaves out every field that is empty.
const text = z.string().default('');

export const MessageId = Id.pipe(z.string().regex(/^-?\d{1,19}$/));

export const ChatMessage = z.object({
  msgID: MessageId,
  channel: text,
  username: z.string(),
  message: text,
  /** Only in history. */
  timestamp: DateText.optional(),
});
export type ChatMessage = z.infer<typeof ChatMessage>;

const Chatter = z.object({
  username: text,
  nickname: z.string().optional(),
  avatar: z.string().optional(),
  op: z.boolean().optional(),
  vip: z.boolean().optional(),
  loginAt: z.number().optional(),
});
export type Chatter = z.infer<typeof Chatter>;

/** One that cannot be read must not keep the account from logging in. */
const Replay = z.array(z.unknown()).transform((all) => readable(ChatMessage, all));

const Frame = z.discriminatedUnion('action', [
  ChatMessage.extend({ action: z.literal('message') }),
  z.object({ action: z.literal('takeback'), msgID: MessageId }),
  z.object({ action: z.literal('react'), msgID: MessageId, username: z.string(), message: text }),
  z.object({ action: z.literal('echo'), messages: Replay.default([]) }),
  z.object({ action: z.literal('who'), whoList: z.array(Chatter).default([]) }),
  z.object({ action: z.literal('presence'), username: z.string(), message: text }),
  z.object({ action: z.literal('me'), username: z.string() }),
  z.object({ action: z.literal('error'), channel: text, message: text }),
  z.object({ action: z.literal('disconnect') }),
]);
export type Frame = z.infer<typeof Frame>;

const ACTIONS = new Set<string>(Frame.options.map(({ shape }) => shape.action.value));
const AnyFrame = z.object({ action: z.string() });

/** Undefined for pings and all that is about cameras. */
export function readFrame(json: unknown): Frame | undefined {
  return ACTIONS.has(AnyFrame.parse(json).action) ? Frame.parse(json) : undefined;
}
