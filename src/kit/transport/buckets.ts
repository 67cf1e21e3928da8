import { RateLimited } from '../../base/failures.js';
import { Recent } from '../../base/recent.js';

/** What a platform's rate headers have told, so that a call that would get a 429 is not made. */
export class Buckets {
  private readonly emptyUntil = new Recent<number>(10_000);

  requireRoomIn(bucket: string, scope: RateLimited['scope'] = 'room'): void {
    const waitMs = (this.emptyUntil.get(bucket) ?? 0) - performance.now();
    if (waitMs > 0) throw new RateLimited(waitMs, scope);
  }

  learn(bucket: string, remaining: string | null | undefined, resetAfterMs: number): void {
    if (remaining === '0' && resetAfterMs > 0) this.emptyUntil.set(bucket, performance.now() + resetAfterMs);
  }
}
