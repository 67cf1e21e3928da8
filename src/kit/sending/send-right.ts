import { z } from 'zod';
import type { Context } from '../../adapter/contract.js';
import { Mutes } from './mutes.js';

const Right = z.enum(['allowed', 'denied', 'inherited']);
type Right = z.infer<typeof Right>;

/** What a channel grants and denies everyone, as bits. */
interface Overwrite {
  allow: bigint;
  deny: bigint;
  set(allow: bigint, deny: bigint): Promise<void>;
}

/** Mutes channels by denying everyone the right to send, which is `bit`. */
export function sendRightMutes(
  context: Context,
  bit: bigint,
  read: (channel: string) => Promise<Overwrite>,
): Mutes<Right> {
  const change = async (channel: string, right: Right) => {
    const { allow, deny, set } = await read(channel);
    const withBit = (bits: bigint, isSet: boolean) => (isSet ? bits | bit : bits & ~bit);
    await set(withBit(allow, right === 'allowed'), withBit(deny, right === 'denied'));
  };
  return new Mutes(context, {
    before: Right,
    read: async ({ channel }) => {
      const { allow, deny } = await read(channel);
      return allow & bit ? 'allowed' : deny & bit ? 'denied' : 'inherited';
    },
    impose: ({ channel }) => change(channel, 'denied'),
    lift: ({ channel }, before) => change(channel, before === 'allowed' ? before : 'inherited'),
  });
}
