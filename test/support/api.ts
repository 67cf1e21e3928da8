import { Agent, request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';

export const TOKEN = 'test-api-token';

export interface LoginName {
  platform: string;
  userId: string;
}

const WEB: LoginName = { platform: 'local', userId: 'web' };

/** It drops an idle connection before the server would. */
const agent = new Agent({ keepAlive: true, timeout: 2000 });

/** Tests poll with this many thousand times, and `fetch` costs several times as much. */
function exchange(url: string, method: string, headers: Record<string, string> = {}, body?: string) {
  return new Promise<{ status: number; headers: Headers; text: string }>((resolve, reject) => {
    httpRequest(url, { method, headers, agent }, (response) => {
      const given = new Headers(
        Object.entries(response.headers).map(([name, value]): [string, string] => [name, String(value)]),
      );
      text(response).then((text) => resolve({ status: response.statusCode ?? 0, headers: given, text }), reject);
    })
      .on('error', reject)
      .end(body === undefined ? undefined : Buffer.from(body));
  });
}

/** A Satori client for one login. */
export function satori(url: string, { platform, userId }: LoginName = WEB, token = TOKEN) {
  const loginHeaders = { authorization: `Bearer ${token}`, 'satori-platform': platform, 'satori-user-id': userId };
  const request = async (method: string, body?: unknown, headers: Record<string, string> = {}) => {
    const address = `${url}/v1/${method}`;
    if (body instanceof FormData) {
      const response = await fetch(address, { method: 'POST', headers: { ...loginHeaders, ...headers }, body });
      return { status: response.status, headers: response.headers, body: (await response.json()) as any };
    }
    const all = { ...loginHeaders, 'content-type': 'application/json', ...headers };
    const answer = await exchange(address, 'POST', all, typeof body === 'string' ? body : JSON.stringify(body));
    return { status: answer.status, headers: answer.headers, body: JSON.parse(answer.text) };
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
  return (await exchange(`${url}/ready`, 'GET')).status === 200;
}

/** A file as Satori's Python clients fetch it: through the proxy, without a token. */
export async function download(url: string, address: string | undefined): Promise<Buffer> {
  const response = await fetch(`${url}/v1/proxy/${address}`);
  if (!response.ok) throw new Error(`${address}: ${response.status} ${await response.text()}`);
  return Buffer.from(await response.arrayBuffer());
}

export const sourceIn = (content: string) => /src="([^"]+)"/.exec(content)?.[1];
