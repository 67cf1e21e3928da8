import { secret } from './identity.js';
import { errorMessageOf } from './views.js';

const TIMEOUT_MS = 20_000;

export const roomAddress = (path: string) => `${location.pathname}/${path}`;

/** A path from the server's root, which may lie under a proxy's prefix. */
export const serverAddress = (path: string) => `../..${path}`;

export async function call(method: string, path: string, body?: object): Promise<unknown> {
  const response = await fetch(roomAddress(path), {
    method,
    headers: { authorization: `Visitor ${secret}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error('The server cannot be reached. Try again in a moment.');
  });
  const answer: unknown = await response.json().catch(() => undefined);
  if (!response.ok) throw new Error(errorMessageOf(answer) ?? `The server answered ${response.status}.`);
  return answer;
}

export async function load<T>(path: string, isValid: (answer: unknown) => answer is T): Promise<T> {
  const answer = await call('GET', path);
  if (!isValid(answer)) throw new Error('The server gave an unexpected answer. Reload the page.');
  return answer;
}
