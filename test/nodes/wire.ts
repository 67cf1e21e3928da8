import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** Stands between one node and its database. */
export async function wireTo(database: string) {
  const url = new URL(database);
  const [host, port] = [url.hostname, Number(url.port)];
  const sockets = new Set<Socket>();
  const wire = {
    /** While it is set, nothing passes, and nobody is told. */
    isCut: false,
    /** Gives how many bytes of a chunk reach the database before the wire is cut. */
    cutWithin: (_chunk: Buffer): number | undefined => undefined,
    /** Each passes on a chunk that the database has sent while the wire was cut. */
    withheld: [] as (() => void)[],
    /** Breaks the connections that were open while it was cut. */
    mend() {
      wire.isCut = false;
      wire.cutWithin = () => undefined;
      for (const socket of sockets) socket.destroy();
    },
  };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ host, port, noDelay: true });
    near.on('data', (chunk) => {
      if (wire.isCut) return;
      const length = wire.cutWithin(chunk);
      wire.isCut = length !== undefined;
      far.write(chunk.subarray(0, length));
    });
    far.on('data', (chunk) => (wire.isCut ? wire.withheld.push(() => near.write(chunk)) : near.write(chunk)));
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(one);
      one.on('error', () => {}).on('close', () => sockets.delete(one) && !wire.isCut && other.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    wire.mend();
  });
  url.port = String((server.address() as any).port);
  return Object.assign(wire, { url: url.href });
}
