import { expect, test } from 'vitest';
import { bridgeXmpp, xmppBehaviour } from '../adapters/xmpp-behaviour.js';
import { adapterContract } from '../contract/contract.js';
import { xmppSide } from '../contract/xmpp-side.js';
import { PIXEL } from '../support/basics.js';
import { roomspan, startProcess } from '../support/command.js';
import { install, localAccount } from '../support/relay.js';
import { DOMAIN, ROOM, xmppAccount, xmppUser } from '../support/xmpp.js';
import { startProsody } from './prosody.js';

await adapterContract('xmpp', 'Prosody', async () => xmppSide(await startProsody()));
xmppBehaviour('Prosody', startProsody);

test.each(['starttls', 'direct', 'websocket'] as const)(
  'over %s, a certificate that nobody vouches for is refused, unless tls_verify is off',
  async (way) => {
    const server = await startProsody({ certifiedAs: DOMAIN });
    const service = server.services[way];
    const strict = await bridgeXmpp(server, { account: { service }, ready: false });
    await expect.poll(strict.relay.log).toMatch(/SELF_SIGNED_CERT.*tls_verify/);
    expect(server.log()).not.toContain('Authenticated as bot');
    await strict.relay.stop();
    const { alice, web, settled } = await bridgeXmpp(server, { account: { service, tls_verify: false } });
    await web.post('lobby', `secure<img src="${await web.upload(PIXEL)}"/>`);
    await expect.poll(alice.texts).toEqual(['<web> secure', expect.stringContaining(server.uploadUrl)]);
    expect(await settled()).toHaveLength(1);
  },
);

async function installedFor(certifiedAs: string) {
  const server = await startProsody({ certifiedAs });
  const alice = await xmppUser(server, 'alice');
  const site = await install({
    accounts: { xmpp: xmppAccount(server), web: localAccount('lobby') },
    bridges: { main: [`xmpp/${ROOM}`, 'web/lobby'] },
  });
  return { server, alice, site, env: { NODE_EXTRA_CA_CERTS: server.certificate } };
}

test("STARTTLS takes a trusted certificate for the account's domain, whichever host serves it", async () => {
  const { server, alice, site, env } = await installedFor(DOMAIN);
  await startProcess(site, env);
  await alice.say('verified');
  await expect.poll(() => site.web.texts('lobby')).toEqual(['verified']);
  expect(server.log()).toContain('Stream encrypted');
});

test('STARTTLS refuses a trusted certificate for another domain', async () => {
  const { site, env } = await installedFor('other.test');
  const { output } = roomspan(['start', '--config', site.file], { env });
  await expect.poll(() => output.stdout + output.stderr).toContain('ERR_TLS_CERT_ALTNAME_INVALID');
});
