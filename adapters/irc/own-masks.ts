import { z } from 'zod';
import { type Context, messageOf } from '../../src/kit/index.js';
import type { Line } from './connection.js';

const KEY = 'masks';
const MOST_MASKS = 8;

const maskOf = ({ nick, ident, hostname }: Line) => `${nick}!${ident}@${hostname}`;

/**
 * How the bot has lately appeared to others. An earlier connection can linger under another nick, as a frozen node's
 * does, and a line of it that the server passes on late must not cross as a person's.
 */
export class OwnMasks {
  private masks: string[] = [];

  constructor(private readonly context: Context) {}

  async load(): Promise<void> {
    if (this.masks.length === 0) this.masks = (await this.context.state.get(KEY, z.array(z.string()))) ?? [];
  }

  includeSenderOf(line: Line): boolean {
    return this.masks.includes(maskOf(line));
  }

  addSenderOf(line: Line): void {
    const { state, log } = this.context;
    const mask = maskOf(line);
    if (this.masks.at(-1) === mask) return;
    this.masks = [...this.masks.filter((other) => other !== mask), mask].slice(-MOST_MASKS);
    state.set(KEY, this.masks).catch((error: unknown) => log.debug(`its mask was not stored: ${messageOf(error)}`));
  }
}
