import { isRefusal } from '../../base/failures.js';
import { Recent } from '../../base/recent.js';

const ECHO_WAIT_MS = 10_000;

/** For platforms that do not say who changed a pin: Roomspan's own changes are known by being awaited. */
export class PinEchoes {
  private readonly awaited = new Recent<{ isPinned: boolean; until: number }>(1000);

  async during(messageId: string, isPinned: boolean, change: () => Promise<unknown>): Promise<void> {
    this.awaited.set(messageId, { isPinned, until: Date.now() + ECHO_WAIT_MS });
    try {
      await change();
    } catch (error) {
      if (isRefusal(error)) this.awaited.delete(messageId);
      throw error;
    }
  }

  /** Whether a report is such an echo, or older than one. */
  covers(messageId: string, isPinned: boolean): boolean {
    const awaited = this.awaited.get(messageId);
    if (awaited?.isPinned === isPinned) this.awaited.delete(messageId);
    return awaited !== undefined && Date.now() < awaited.until;
  }
}
