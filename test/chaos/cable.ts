import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** One node's way to the database. While it is cut nothing passes, not even a close. Then all of it does, as over TCP. */
export async function layCable(target: number) {
  let mended = Promise.resolve();
  const carry = async (from: Socket, to: Socket) => {
    from.on('error', () => {});
    try {
      for await (const chunk of from) {
        await mended;
        to.write(chunk);
      }
    } catch {}
    await mended;
    to.destroySoon();
  };
  const options = { noDelay: true, allowHalfOpen: true };
  const server = createServer(options, async (near) => {
    near.on('error', () => {});
    await mended;
    const far = connect({ ...options, port: target, host: '127.0.0.1' });
    await Promise.all([carry(near, far), carry(far, near)]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return {
    port: (server.address() as any).port as number,
    cutUntil(end: Promise<void>): Promise<void> {
      mended = end;
      return end;
    },
  };
}
