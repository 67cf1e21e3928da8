import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';

/** A 1×1 PNG. */
export const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M/wHwAEBgIApD5fRAAAAABJRU5ErkJggg==',
  'base64',
);

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'roomspan-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An HTTP server on loopback that lasts as long as the test. */
export async function serve(handler: RequestListener) {
  // On a busy machine, an idle connection would be closed just as a request is put on it.
  const server = createServer({ keepAliveTimeout: 0 }, handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address() as { port: number };
  return { server, port, url: `http://127.0.0.1:${port}` };
}

/** For a test whose subject is a wait that others shorten: it has its real length until the test ends. */
export function useRealWaits(): void {
  vi.stubEnv('ROOMSPAN_TEST_SPEED', '1');
}

export const PATIENCE = { timeout: 20_000, interval: 40 };

/** Waits for a truthy value and gives it. */
export function eventually<T>(look: () => T | Promise<T>) {
  return vi.waitUntil(look, PATIENCE);
}
