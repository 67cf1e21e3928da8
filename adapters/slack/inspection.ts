import { WebClient } from '@slack/web-api';
import { finding, type Inspection, type ListedRoom, retryRateLimit } from '../../src/kit/index.js';
import { clientOptions, SlackApi } from './api.js';
import { Channels } from './channels.js';
import { failureOf } from './failures.js';
import { Login } from './login.js';
import type { Settings } from './settings.js';

export async function inspect(settings: Settings): Promise<Inspection> {
  const api = new SlackApi(settings, { lost: () => {}, stopped: new AbortController().signal });
  const login = await Login.ask(api);
  // This only gives an address. Connecting to it would take a share of the app's events.
  await new WebClient(settings.app_token, clientOptions(settings))
    .apiCall('apps.connections.open')
    .catch((error: unknown) => {
      throw failureOf(error, 'apps.connections.open', 'app_token');
    });
  const channels = new Channels(api, () => login);
  const isUseless = ['chat:write', 'channels:history', 'channels:read'].some((scope) => !login.may(scope));
  return {
    findings: [
      finding.ok(`both tokens work, for ${login.user.name} in ${login.guild.name}`),
      ...(login.lack ? [finding[isUseless ? 'failed' : 'warning'](login.lack)] : []),
    ],
    invitation: `For a private channel, ${channels.invitation}`,
    async room(name) {
      const isOutside = await channels.isToBeJoined(name.startsWith('#') ? await channels.resolve(name) : name);
      return [finding.ok(isOutside ? 'the bot joins the channel when Roomspan runs' : 'the bot is in the channel')];
    },
    async rooms() {
      const found: ListedRoom[] = [];
      let cursor: string | undefined;
      do {
        const page = await retryRateLimit(() => channels.list(cursor));
        found.push(...page.data.map(({ id, name }) => ({ id, name: name && `#${name}` })));
        cursor = page.next;
      } while (cursor);
      return found;
    },
  };
}
