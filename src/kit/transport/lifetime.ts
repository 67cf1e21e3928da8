/** Ties a connection to its session. Throws if that is over already. `closed` fires when the connection has ended. */
export function closeWithSession(session: AbortSignal | undefined, closed: AbortSignal, close: () => void): void {
  session?.throwIfAborted();
  session?.addEventListener('abort', () => close(), { signal: closed });
}
