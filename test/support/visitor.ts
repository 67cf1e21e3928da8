import { randomBytes } from 'node:crypto';

/** Calls what the chat page calls. */
export function visitor(
  url: string,
  room: string,
  { name = 'Web Visitor', account = 'web', secret = randomBytes(24).toString('hex') } = {},
) {
  const request = async (method: string, path: string, body?: object) => {
    const response = await fetch(`${url}/chat/${account}/${encodeURIComponent(room)}/${path}`, {
      method,
      headers: { authorization: `Visitor ${secret}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    return { status: response.status, body: (await response.json()) as any };
  };
  const call = async (method: string, path: string, body?: object) => {
    const answer = await request(method, path, body);
    if (answer.status !== 200) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  };
  return {
    secret,
    request,
    say: async (text: string, reply_to?: string): Promise<string> =>
      (await call('POST', 'messages', { name, text, reply_to, nonce: randomBytes(8).toString('hex') })).id,
    edit: (id: string, text: string) => call('PUT', `messages/${id}`, { text }),
    react: (id: string, emoji: string, active = true) =>
      call('PUT', `messages/${id}/reaction`, { name, emoji, active }),
    remove: (id: string) => call('DELETE', `messages/${id}`),
    messages: async (): Promise<any[]> => (await call('GET', 'messages')).messages,
  };
}
