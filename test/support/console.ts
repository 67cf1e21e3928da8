import { EXECUTE_WEBHOOK } from '../stand-ins/discord/index.js';
import { TOKEN } from './api.js';

/** What the console's page asks, and what Prometheus does. */
export function monitor(url: string, token = TOKEN) {
  const get = (path: string) => fetch(`${url}${path}`, { headers: { authorization: `Bearer ${token}` } });
  const read = async (path: string): Promise<any> => (await get(`/console/api/${path}`)).json();
  const search = async (query: string): Promise<any[]> => (await read(`messages?q=${encodeURIComponent(query)}`)).data;
  return {
    get,
    read,
    search,
    /** The deliveries of the newest message with that text, to one account. */
    legs: async (text: string, account = 'discord'): Promise<any[]> =>
      (await search(text))[0].copies.find((copy: any) => copy.account === account).legs,
    async metrics(): Promise<Record<string, number>> {
      const lines = (await (await get('/metrics')).text()).split('\n').filter((line) => /^\w/.test(line));
      return Object.fromEntries(lines.map((line) => [line.split(' ')[0], Number(line.split(' ')[1])]));
    },
  };
}

export const sending = (text: string) => new RegExp(`${EXECUTE_WEBHOOK.source}.*"content":"${text}`);

export const NO_PERMISSION = { status: 403, body: { code: 50013, message: 'Missing Permissions' } };
