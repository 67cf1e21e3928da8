import { freePort } from '../support/ports.js';
import { postHalf } from '../support/posting.js';
import { adapterContract } from './contract.js';
import { lacking, type Side } from './sides.js';

const TOKEN = 'hook-token-0123456789';

async function webhookSide(): Promise<Side> {
  const relayPort = await freePort();
  const address = `http://127.0.0.1:${relayPort}/webhooks/ci/${TOKEN}`;
  return {
    accountName: 'hooks',
    account: { adapter: 'webhook', hooks: { ci: { token: TOKEN } } },
    room: 'ci',
    login: { platform: 'webhook', userId: 'hooks' },
    relayPort,
    person: { name: 'Build Bot', hasAvatar: false },
    async say(content) {
      const body = JSON.stringify({ content, username: 'Build Bot' });
      const headers = { 'content-type': 'application/json' };
      return (await (await fetch(`${address}?wait=true`, { method: 'POST', headers, body })).json()).id;
    },
    edit: lacking,
    remove: lacking,
    react: lacking,
    reactions: lacking,
    seen: lacking,
    massPings: lacking,
    drop: () => postHalf(address),
  };
}

await adapterContract('webhook', 'a program that posts', webhookSide);
