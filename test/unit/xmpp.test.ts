import { xml } from '@xmpp/client';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { OutcomeUnknown, Refused, Unavailable } from '../../src/base/failures.js';
import { type Stanza, splitJid, Xmpp, xmlSafe, xmppAddress } from '../../src/kit/index.js';
import { errorFor, serveXmpp } from '../stand-ins/xmpp-stream.js';
import { eventually, serve } from '../support/basics.js';

const [DOMAIN, PASSWORD] = ['chat.test', 'pässword 日本'];

async function connected(transport: 'ws' | 'tcp', options = {}) {
  const server = await serveXmpp((await serve(() => {})).server, {
    domain: DOMAIN,
    accepts: (username, password) => username === 'bot' && password === PASSWORD,
    receive: (session, stanza) => {
      if (stanza.is('presence')) session.send(errorFor(stanza, 'auth', 'registration-required'));
      return stanza.getChild('ignored');
    },
  });
  const [heard, causes]: [Stanza[], Error[]] = [[], []];
  const xmpp = new Xmpp({
    peer: 'Peer',
    service: server.addresses[transport],
    domain: DOMAIN,
    username: 'bot',
    password: PASSWORD,
    cure: 'check the password',
    receive: (stanza) => heard.push(stanza),
    unreadable: () => {},
    closed: (cause) => causes.push(cause),
    ...options,
  });
  onTestFinished(() => xmpp.close());
  const session = () => xmpp.online.then(() => [...server.sessions][0]);
  return { ...server, xmpp, heard, causes, session, cause: () => eventually(() => causes[0]?.message) };
}

describe.each(['ws', 'tcp'] as const)('over %s', (transport) => {
  test('logs in without stream management, sends any text as text, and leaves when it is closed', async () => {
    const { xmpp, state, sessions, session, causes } = await connected(transport);
    const own = await session();
    xmpp.send(xml('message', { to: 'a"b' }, xml('body', {}, '</body>\0\x1b é')));
    await xmpp.ping();
    expect(own.isAvailable).toBe(true);
    expect(state.received.map(({ name }) => name)).not.toContain('enable');
    expect(state.received.find((stanza) => stanza.is('message'))?.getChildText('body')).toBe('</body>\ufffd\ufffd é');
    xmpp.close();
    await expect.poll(() => sessions.size).toBe(0);
    expect([xmpp.send(xml('message')), causes]).toEqual([false, []]);
  });

  test('names a refused login', async () => {
    const { xmpp } = await connected(transport, { password: 'wrong' });
    await expect(xmpp.online).rejects.toEqual(
      new Refused('forbidden', 'Peer refused the login (not-authorized); check the password'),
    );
  });

  test('names a domain that the server does not have', async () => {
    const { xmpp } = await connected(transport, { domain: 'other.test' });
    await expect(xmpp.online).rejects.toThrow('host-unknown');
  });

  test('throws the errors of requests, and leaves one in doubt when the connection breaks', async () => {
    const { xmpp, drop, causes } = await connected(transport);
    await xmpp.online;
    await expect(xmpp.iq('get', xml('query'))).rejects.toThrow('Peer answered service-unavailable');
    await expect(xmpp.joinRoom(`room@muc.${DOMAIN}`, 'bot')).rejects.toMatchObject({ reason: 'forbidden' });
    const unanswered = xmpp.iq('set', xml('ignored'));
    await xmpp.ping();
    drop();
    await expect(unanswered).rejects.toBeInstanceOf(OutcomeUnknown);
    await expect(xmpp.ping()).rejects.toBeInstanceOf(Unavailable);
    expect(causes).toHaveLength(1);
  });

  test('ends when pings go unanswered', async () => {
    const { state, cause } = await connected(transport, { pingEveryMs: 20 });
    state.answersPings = false;
    expect(await cause()).toBe('Peer has stopped answering');
  });

  test('does not follow the server to another host', async () => {
    const { session, addresses, state, cause } = await connected(transport);
    (await session()).fail('see-other-host', new URL(addresses[transport]).host);
    expect(await cause()).toContain('points to another host');
    expect(state.connections).toBe(1);
  });

  test.each(['<message>&nbsp;</message>', '<a></b>', '<message from="@"/>'])(
    'ends at %s, and throws nothing',
    async (raw) => {
      const { session, cause } = await connected(transport);
      (await session()).write(raw);
      expect(await cause()).toMatch(/^Peer /);
    },
  );
});

test('reads a character that lies across two packets', async () => {
  const { session, heard } = await connected('tcp');
  const own = await session();
  const bytes = Buffer.from('<presence/><message><body>日</body></message>');
  const middle = bytes.indexOf('日') + 1;
  own.write(bytes.subarray(0, middle));
  await eventually(() => heard[0]);
  own.write(bytes.subarray(middle));
  await expect.poll(() => heard[1]?.getChildText('body')).toBe('日');
});

test('takes white space between frames', async () => {
  const { session, heard } = await connected('ws');
  for (const frame of [' ', '\n<message/>\n', '<message/>']) (await session()).write(frame);
  await expect.poll(() => heard.length).toBe(2);
});

test('opens no connection if it is closed at once', async () => {
  const { xmpp, state } = await connected('tcp');
  xmpp.close();
  await expect(xmpp.online).rejects.toThrow('given up');
  await (await connected('tcp')).xmpp.online;
  expect(state.connections).toBe(0);
});

test.each(['chat.test', 'xmpp://', 'xmpp:///a', 'https://chat.test', 'wss://me@chat.test'])(
  '%s is no address',
  (text) => {
    expect(xmppAddress.safeParse(text).success).toBe(false);
  },
);

test('splits any address into what it was made of', () => {
  const part = fc.stringMatching(/^[^@/]+$/);
  fc.assert(
    fc.property(part, part, fc.string(), (local, domain, resource) => {
      expect(splitJid(`${local}@${domain}/${resource}`)).toEqual({ bare: `${local}@${domain}`, local, resource });
      expect(splitJid(`${domain}/${resource}`)).toEqual({ bare: domain, resource });
    }),
  );
});

test('replaces just what XML forbids', () => {
  fc.assert(
    fc.property(fc.oneof(fc.nat(0x30), fc.nat(0xffff), fc.nat(0x10ffff)), (code) => {
      const isControl = code < 0x20 && ![9, 10, 13].includes(code);
      const isForbidden = isControl || (code >= 0xd800 && code <= 0xdfff) || code === 0xfffe || code === 0xffff;
      expect(xmlSafe(String.fromCodePoint(code))).toBe(String.fromCodePoint(isForbidden ? 0xfffd : code));
    }),
  );
});
