import { z } from 'zod';
import type { Context } from '../../src/kit/index.js';

/** No browser tab that shows the message is likely to be open longer. */
const KEEP_MS = 30 * 24 * 3_600_000;

interface Toggle {
  msgID: string;
  username: string;
  /** The emoji. */
  message: string;
}

const keyOf = ({ msgID, username, message }: Toggle) => `reaction/${JSON.stringify([msgID, username, message])}`;

/** Which reactions stand. The server only passes them on, and each client takes a repeat for a removal. */
export class Toggles {
  constructor(private readonly state: Context['state']) {}

  async isOn(toggle: Toggle): Promise<boolean> {
    return (await this.state.get(keyOf(toggle), z.boolean())) ?? false;
  }

  set(toggle: Toggle, isOn: boolean): Promise<void> {
    return isOn ? this.state.set(keyOf(toggle), true, KEEP_MS) : this.state.delete(keyOf(toggle));
  }
}
