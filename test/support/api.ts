export const TOKEN = 'test-api-token';

export interface LoginName {
  platform: string;
  userId: string;
}

const WEB: LoginName = { platform: 'local', userId: 'web' };

/** A Satori client for one login. */
export function satori(url: string, { platform, userId }: LoginName = WEB, token = TOKEN) {
  const loginHeaders = { authorization: `Bearer ${token}`, 'satori-platform': platform, 'satori-user-id': userId };
  const request = async (method: string, body?: unknown, headers: Record<string, string> = {}) => {
    const isForm = body instanceof FormData;
    const response = await fetch(`${url}/v1/${method}`, {
      method: 'POST',
      headers: { ...loginHeaders, ...(!isForm && { 'content-type': 'application/json' }), ...headers },
      body: typeof body === 'string' || isForm ? body : JSON.stringify(body),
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
    loginHeaders,
    request,
    call,
    list,
    post: async (channel_id: string, content: string): Promise<string> =>
      (await call('message.create', { channel_id, content }))[0].id,
    edit: (channel_id: string, message_id: string, content: string) =>
      call('message.update', { channel_id, message_id, content }),
    remove: (channel_id: string, message_id: string) => call('message.delete', { channel_id, message_id }),
    async upload(bytes: Buffer, type = 'image/png', name = 'a.png'): Promise<string> {
      const form = new FormData();
      form.append('file', new Blob([bytes], { type }), name);
      return (await call('upload.create', form)).file;
    },
    react: (channel_id: string, message_id: string, emoji_id: string, active = true) =>
      call(active ? 'reaction.create' : 'reaction.delete', { channel_id, message_id, emoji_id }),
    reactors: async (channel_id: string, message_id: string, emoji_id: string): Promise<string[]> =>
      (await call('reaction.list', { channel_id, message_id, emoji_id })).data.map(({ id }: any) => id),
    /** The room's contents, without authors and quotes. */
    texts: async (channel: string) =>
      (await list(channel)).map(({ content }) => content.replace(/<(author|quote) [^>]*>/g, '')),
  };
}

export async function isReady(url: string): Promise<boolean> {
  return (await fetch(`${url}/ready`)).ok;
}

/** A file as Satori's Python clients fetch it: through the proxy, without a token. */
export async function download(url: string, address: string | undefined): Promise<Buffer> {
  const response = await fetch(`${url}/v1/proxy/${address}`);
  if (!response.ok) throw new Error(`${address}: ${response.status} ${await response.text()}`);
  return Buffer.from(await response.arrayBuffer());
}

export const sourceIn = (content: string) => /src="([^"]+)"/.exec(content)?.[1];
