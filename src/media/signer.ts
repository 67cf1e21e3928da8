import { createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { State } from '../adapter/contract.js';
import { isSameSecret } from '../base/hash.js';

/** Vouches that this installation made a name or an address. */
export class Signer {
  private constructor(private readonly key: string) {}

  /** The key is stored, since what was signed must outlive a restart. */
  static async open(state: State): Promise<Signer> {
    let key = await state.get('media-key', z.string());
    if (!key) {
      key = randomBytes(32).toString('hex');
      await state.set('media-key', key);
    }
    return new Signer(key);
  }

  /** Each use starts with a word of its own, so that no signature fits another use. Served links have none. */
  sign(...words: string[]): string {
    return createHmac('sha256', this.key).update(words.join('\n')).digest('base64url').slice(0, 22);
  }

  signed(signature: string, ...words: string[]): boolean {
    return isSameSecret(signature, this.sign(...words));
  }
}
