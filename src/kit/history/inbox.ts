import type { Context } from '../../adapter/contract.js';
import { Backoff } from '../../base/backoff.js';
import { messageOf } from '../../base/errors.js';
import { mayPass } from '../../base/failures.js';
import { Serial } from '../../base/serial.js';
import { pause } from '../../base/time.js';
import type { PlatformEvent } from '../../protocol/events.js';

const LONGEST_RETRY_MS = 5000;

/** For a platform that never repeats an event: holds each, in its room's order, until the store has taken it. */
export class Inbox {
  private readonly rooms = new Serial();

  constructor(private readonly context: Context) {}

  /** Resolves, and never rejects, once the event is stored or given up. */
  add(channel: string, convert: () => Promise<PlatformEvent | undefined>): Promise<void> {
    return this.rooms.run(channel, async () => {
      const backoff = new Backoff();
      for (;;) {
        try {
          const event = await convert();
          return event && (await this.context.emit(event));
        } catch (error) {
          const waits = mayPass(error) && !this.context.stopped.aborted;
          if (!waits || backoff.failures === 0) {
            const outcome = waits ? 'waits' : 'was not bridged';
            this.context.log.error(`${channel && `${channel}: `}an event ${outcome}: ${messageOf(error)}`);
          }
          if (!waits) return;
          await pause(backoff.next(LONGEST_RETRY_MS, error), this.context.stopped);
        }
      }
    });
  }

  drained(): Promise<void> {
    return this.rooms.drained();
  }
}
