import { expect, test } from 'vitest';
import { bridgeIrc, ircBehaviour } from '../adapters/irc-behaviour.js';
import { adapterContract } from '../contract/contract.js';
import { ircSide } from '../contract/sides.js';
import { eventually } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { install, localAccount } from '../support/relay.js';
import { startNgircd } from './ngircd.js';

await adapterContract('irc', 'ngIRCd', async () => ircSide(await startNgircd()));
ircBehaviour('ngIRCd', startNgircd);

test('a certificate that nobody vouches for is refused, unless tls_verify is off', async () => {
  const { port, tlsPort } = await startNgircd({ withTls: true });
  const strict = await bridgeIrc({ port }, { account: { port: tlsPort, tls: true }, ready: false });
  await eventually(() => strict.relay.log().includes('SELF_SIGNED_CERT'));
  const lenient = await bridgeIrc({ port }, { account: { port: tlsPort, tls: true, tls_verify: false } });
  await lenient.web.post('lobby', 'secure');
  await expect.poll(lenient.channel.heard).toEqual(['<web> secure']);
});

test('a certificate that the system trusts is accepted', async () => {
  const { port, tlsPort, certificate } = await startNgircd({ withTls: true });
  const channel = await (await ircUser(port, 'person')).join();
  const site = await install({
    accounts: { irc: { ...ircAccount(tlsPort, 'bot'), tls: true }, web: localAccount('lobby') },
    bridges: { main: [`irc/${channel.name}`, 'web/lobby'] },
  });
  await startProcess(site, { NODE_EXTRA_CA_CERTS: certificate });
  await channel.say('verified');
  await expect.poll(() => site.web.texts('lobby')).toEqual(['verified']);
});

test("a burst arrives whole and in order under the server's own flood penalties", async () => {
  const { web, channel, person, nick } = await bridgeIrc(await startNgircd({ penalizes: true }));
  const texts = Array.from({ length: 20 }, (_, n) => `line ${n}`);
  for (const text of texts) await web.post('lobby', text);
  await expect.poll(channel.heard, { timeout: 90_000 }).toEqual(texts.map((text) => `<web> ${text}`));
  expect([channel.joins(nick), person.lines.filter((line) => line.includes(' QUIT '))]).toEqual([1, []]);
});
