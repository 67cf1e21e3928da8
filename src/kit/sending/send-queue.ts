import type { Turns } from '../../adapter/contract.js';
import { Serial } from '../../base/serial.js';

/** Get one from `Context.sendQueue`. One made directly checks nothing, and is for connections that belong to no account. */
export class SendQueue implements Turns {
  private readonly queue = new Serial();

  constructor(private readonly confirmTenure?: () => Promise<void>) {}

  send<T>(write: () => Promise<T>): Promise<T> {
    return this.upkeep(async () => {
      await this.confirmTenure?.();
      return write();
    });
  }

  upkeep<T>(call: () => Promise<T>): Promise<T> {
    return this.queue.run('', call);
  }
}
