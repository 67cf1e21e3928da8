const KEY = 'roomspan-console-token';

/** The server wants a token, or another one. */
export class SignedOut extends Error {}

export const token = {
  get: () => sessionStorage.getItem(KEY),
  set: (value: string) => sessionStorage.setItem(KEY, value),
  forget: () => sessionStorage.removeItem(KEY),
};

function headers(): Headers {
  const secret = token.get();
  try {
    return new Headers(secret ? { authorization: `Bearer ${secret}` } : {});
  } catch {
    throw new SignedOut('The token has characters that no token can have.');
  }
}

async function request<T>(path: string, init: RequestInit = {}): Promise<T> {
  const response = await fetch(path, { ...init, headers: headers(), signal: AbortSignal.timeout(20_000) }).catch(() => {
    throw new Error('Roomspan cannot be reached. What you see may be out of date.');
  });
  if (response.ok) return response.json();
  if (response.status === 401) throw new SignedOut(token.get() ? 'The token is wrong.' : '');
  const { message }: { message?: unknown } = await response.json().catch(() => ({}));
  throw new Error(typeof message === 'string' ? message : `The server answered ${response.status}.`);
}

export const read = <T>(path: string) => request<T>(`api/${path}`);

export const call = <T>(method: string, params: object) =>
  request<T>(`../v1/${method}`, { method: 'POST', body: JSON.stringify(params) });
