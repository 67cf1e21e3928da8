export const TOKEN = 'test-api-token';

export interface LoginName {
  platform: string;
  userId: string;
}

const WEB: LoginName = { platform: 'local', userId: 'web' };

/** A Satori client for one login. */
export function satori(url: string, { platform, userId }: LoginName = WEB) {
  const request = async (method: string, body?: unknown, headers: Record<string, string> = {}) => {
    const response = await fetch(`${url}/v1/${method}`, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${TOKEN}`,
        'content-type': 'application/json',
        'satori-platform': platform,
        'satori-user-id': userId,
        ...headers,
      },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    return { status: response.status, headers: response.headers, body: (await response.json()) as any };
  };
  const call = async (method: string, body?: unknown) => {
    const answer = await request(method, body);
    if (answer.status !== 200) throw new Error(`${method}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  };
  const list = async (channel_id: string): Promise<any[]> =>
    (await call('message.list', { channel_id, limit: 100 })).data;
  return {
    request,
    call,
    list,
    post: async (channel_id: string, content: string): Promise<string> =>
      (await call('message.create', { channel_id, content }))[0].id,
    edit: (channel_id: string, message_id: string, content: string) =>
      call('message.update', { channel_id, message_id, content }),
    remove: (channel_id: string, message_id: string) => call('message.delete', { channel_id, message_id }),
    /** The room's contents, without authors and quotes. */
    texts: async (channel: string) =>
      (await list(channel)).map(({ content }) => content.replace(/<(author|quote) [^>]*>/g, '')),
  };
}

export async function isReady(url: string): Promise<boolean> {
  return (await fetch(`${url}/ready`)).ok;
}
