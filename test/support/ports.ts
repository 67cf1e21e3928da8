import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

/** The shares lie below the range that the system hands out, and each of vitest's workers has its own. */
const SHARES = { first: 15_000, count: 8, size: 2000 };
const firstPort = SHARES.first + (Number(process.env.VITEST_POOL_ID ?? 0) % SHARES.count) * SHARES.size;
let turn = randomInt(SHARES.size);

/** A port to be used later, which no other socket or test gets meanwhile. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = firstPort + (turn++ % SHARES.size);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
    } catch {
      continue;
    }
    await once(server.close(), 'close');
    return port;
  }
}
