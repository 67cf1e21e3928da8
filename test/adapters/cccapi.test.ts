import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readWindow } from '../../adapters/cccapi/inbound.js';
import { readMailbox, readMultipart } from '../../adapters/cccapi/mime.js';
import { CCCAPI, READ_MESSAGES, startCccapi, TOPIC } from '../stand-ins/cccapi.js';
import { eventually, serve } from '../support/basics.js';
import { bridgeToLobby } from '../support/lobby.js';

const JSON_ONLY = { messageForms: ['application/json'] };

async function bridged({ account = {}, server = {}, room = TOPIC, ready = true, earlier = [] as string[] } = {}) {
  const cccapi = await startCccapi();
  Object.assign(cccapi.server, server);
  for (const text of earlier) cccapi.post(text);
  const bridge = await bridgeToLobby(CCCAPI.userId, { ...cccapi.account, ...account }, room, ready);
  /** Resolves once what the server shows now has been dealt with. */
  const polled = () => {
    const count = cccapi.faults.seen(READ_MESSAGES).length;
    return eventually(() => cccapi.faults.seen(READ_MESSAGES).length >= count + 2);
  };
  return { ...cccapi, ...bridge, polled, api: bridge.relay.as(CCCAPI) };
}

describe.each([
  ['multipart', {}],
  ['JSON', JSON_ONLY],
])('as %s', (_, server) => {
  test('only what is new crosses, once, also across a restart and with twins', async () => {
    const { relay, post, inLobby, polled } = await bridged({ server, earlier: ['old'] });
    const at = Date.now();
    for (const text of ['same', 'same', 'a ,} "b",]']) post(text, { at });
    await polled();
    await relay.stop();
    post('same', { at });
    await relay.start();
    await polled();
    await expect.poll(inLobby).toEqual(['same', 'same', expect.stringMatching(/^a ,} .+b.+,]$/), 'same']);
  });

  test('each message is read by its own type', async () => {
    const { post, inLobby } = await bridged({ server });
    for (const type of ['text/markdown; variant=CommonMark', 'text/markdown; variant=GFM', 'text/plain', 'image/png'])
      post('**é** @everyone', { type });
    await expect.poll(inLobby).toEqual(['<b>é</b> @everyone', '<b>é</b> @everyone', '**é** @everyone', '[image/png]']);
  });
});

test('asks for the form that has ids and avatars', async () => {
  const { api, post } = await bridged({ account: { poll_every: '1h' } });
  const avatar = 'https://example.com/avatar.png';
  const id = post('a', { avatar, at: 1684952013000 });
  post('b', { avatar: 'file:///avatar.png' });
  const user = { id: 'somekindofid@example.com', name: 'Display Name' };
  expect((await api.list(TOPIC)).map((message) => message.user)).toEqual([{ ...user, avatar }, user]);
  expect(await api.call('message.get', { channel_id: TOPIC, message_id: id })).toMatchObject({
    id,
    created_at: 1684952013000,
  });
  expect((await api.request('message.get', { channel_id: TOPIC, message_id: 'none' })).status).toBe(404);
});

test('a wrong date neither hides a message nor those after it', async () => {
  const { post, inLobby, polled } = await bridged({ earlier: ['old'] });
  post('future', { at: Date.now() + 1e10 });
  await polled();
  post('past', { at: 1000 });
  post('now');
  await expect.poll(inLobby).toEqual(['future', 'past', 'now']);
});

test('an old message that a deletion lets back into the window does not cross', async () => {
  const { relay, post, messages, server, inLobby, polled } = await bridged({ server: { window: 0 } });
  await relay.stop();
  for (const [at, text] of ['older', 'a', 'b'].entries()) post(text, { at: (at + 1) * 1000 });
  server.window = 2;
  await relay.start();
  await polled();
  messages.pop();
  await polled();
  post('c');
  await expect.poll(inLobby).toEqual(['a', 'b', 'c']);
});

test('tells when messages may have left the window, and keeps to catch_up', async () => {
  const { relay, post, inLobby } = await bridged({ server: { window: 4 }, account: { catch_up: 2 }, earlier: ['old'] });
  await relay.stop();
  for (const text of '12345') post(text);
  await relay.start();
  await expect.poll(inLobby).toEqual([expect.stringContaining('2 messages from while the bridge was away'), '4', '5']);
  expect(relay.log()).toContain('some may have been missed');
});

test.each([
  ['multipart/mixed; boundary=b', '--b\r\nFrom: A <a>\r\nMessage-ID: <1>\r\n\r\ncut sh'],
  ['text/html', '<html>Maintenance</html>'],
])('a broken answer (%s) delays messages, and loses none', async (type, body) => {
  const { server, post, inLobby, polled } = await bridged();
  server.raw = { type, body };
  post('whole');
  await polled();
  server.raw = undefined;
  await expect.poll(inLobby).toEqual(['whole']);
});

test('a malformed message is skipped with one warning, and an id past 2^53 keeps its digits', async () => {
  const { relay, api, server, inLobby, polled } = await bridged();
  const good = '{"from":{"id":9007199254740993},"timestamp":1,"content":"good"}';
  server.raw = { type: 'application/json', body: `{"messages":[null,{"content":1},${good}]}` };
  await polled();
  await expect.poll(inLobby).toEqual(['good']);
  expect((await api.list(TOPIC))[0].user.id).toBe('9007199254740993');
  expect(relay.log().match(/unexpected shape/g)).toHaveLength(1);
});

test.each(['application/json', 'text/csv'])('lists the topics from %s', async (form) => {
  const { api, account, post, inLobby } = await bridged({ server: { topicForms: [form] }, room: 'a/b c' });
  const guild = { id: new URL(account.api_url).host, name: 'Example Community' };
  expect((await api.call('guild.list', {})).data).toEqual([guild]);
  expect(await api.call('guild.get', { guild_id: guild.id })).toEqual(guild);
  expect((await api.call('channel.list', { guild_id: guild.id })).data).toEqual([
    { id: TOPIC, type: 0, name: 'Topic name' },
    { id: 'a/b c', type: 0, name: 'Commas, and "quotes"' },
    { id: 'emptyTopic', type: 0 },
  ]);
  expect(await api.call('channel.get', { channel_id: 'emptyTopic' })).toEqual({ id: 'emptyTopic', type: 0 });
  expect((await api.request('channel.get', { channel_id: 'none' })).status).toBe(404);
  expect((await api.request('channel.list', { guild_id: 'none' })).status).toBe(404);
  post('escaped', { topic: 'a/b c' });
  await expect.poll(inLobby).toEqual(['escaped']);
});

test('a base address on another origin is not followed, and can be set without discovery', async () => {
  const other = await startCccapi();
  const account = { token: 'access-token' };
  const { logged } = await bridged({ account, server: { baseUrl: other.server.baseUrl }, ready: false });
  await logged('discovery: off');
  expect(other.faults.requests).toEqual([]);
  const { inLobby } = await bridged({ account: { ...account, api_url: other.server.baseUrl, discovery: 'off' } });
  other.post('direct');
  await expect.poll(inLobby).toEqual(['direct']);
});

test('a site without the well-known file, and an unknown topic, are explained', async () => {
  const { url } = await serve((_, response) => response.writeHead(404).end());
  expect(await (await bridged({ account: { api_url: url }, ready: false })).logged('has no valid /.well-known')).toBe(
    true,
  );
  expect(await (await bridged({ room: 'none', ready: false })).logged("check the topic's id")).toBe(true);
});

test('a token that is no longer taken is named and not logged, and the gap is read afterwards', async () => {
  const token = 'access-token-1';
  const { relay, server, post, inLobby, logged } = await bridged({ account: { token }, server: { token } });
  server.token = 'another';
  post('meanwhile');
  await logged('does not accept the token');
  server.token = token;
  await expect.poll(inLobby).toEqual(['meanwhile']);
  expect(relay.log()).not.toContain(token);
});

test('polling goes on after a 429, and nothing is ever written', async () => {
  const { faults, post, send, inLobby } = await bridged();
  faults.add({ on: READ_MESSAGES, answer: { status: 429, headers: { 'retry-after': '1' } } });
  await send('ours');
  post('theirs');
  await expect.poll(inLobby).toEqual(['ours', 'theirs']);
  expect(faults.seen(/^(?!GET)/)).toEqual([]);
});

describe('the readers', () => {
  const answerOf = (type: string, text: string) => ({
    status: 200,
    header: () => type,
    bytes: Buffer.from(text),
    body: undefined,
  });
  const anyText = fc.string({
    unit: fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 1 }),
      fc.constantFrom('\n', '\r\n', '--', '"', '\\', ',}', ':'),
    ),
  });

  test('multipart gives back every text, whatever the boundary, line ends and encoding', () => {
    const boundaries = fc.stringMatching(/^[\w'()+,./:=?-]{1,20}$/);
    const encoders = {
      '8bit': (text: string) => text,
      base64: (text: string) => Buffer.from(text).toString('base64'),
      'quoted-printable': (text: string) => Buffer.from(text).toString('hex').replace(/../g, '=$&=\r\n'),
    };
    const encodings = fc.constantFrom(...Object.entries(encoders));
    const parts = fc.array(
      anyText.map((text) => `x${text}x`),
      { maxLength: 4 },
    );
    fc.assert(
      fc.property(
        boundaries,
        fc.constantFrom('\n', '\r\n'),
        encodings,
        parts,
        (boundary, eol, [name, encode], texts) => {
          fc.pre(texts.every((text) => !text.includes(`--${boundary}`)));
          const lines = texts.flatMap((text) => [
            `--${boundary} `,
            'CONTENT-Transfer-Encoding:',
            ` ${name}`,
            '',
            encode(text),
          ]);
          const body = Buffer.from(['preamble', ...lines, `--${boundary}--`].join(eol));
          const type = `multipart/mixed; boundary="${boundary}"`;
          expect(readMultipart(type, body)?.map(({ text }) => text)).toEqual(texts);
          expect(readMultipart(type, body.subarray(0, -1))).toBeUndefined();
        },
      ),
    );
  });

  test('dropping trailing commas changes no text, and no answer makes a reader throw', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const json = `{"messages":[{"from":{"id":"a"},"timestamp":1,"content":${JSON.stringify(text)} , },]}`;
        expect(readWindow(answerOf('application/json', json))?.messages[0].content).toEqual([
          text.replaceAll('\r\n', '\n').trimEnd(),
        ]);
        for (const type of ['application/json', 'multipart/mixed; boundary=b', `multipart/mixed; boundary=${text}`])
          expect(() => readWindow(answerOf(type, `--b\nFrom: ${text}\n${text}\n--b--`))).not.toThrow();
      }),
    );
  });

  test.each([
    ['Zoë <z@example.com>', 'Zoë'],
    ['"Last, \\"F\\" <x>" <z@example.com>', 'Last, "F" <x>'],
    ['=?UTF-8?B?Wm/Dqw==?= =?iso-8859-1?Q?_B=E4r?= <z@example.com>', 'Zoë Bär'],
    ['<z@example.com>', undefined],
    ['z@example.com', undefined],
  ])('From: %s', (header, name) => {
    expect(readMailbox(header)).toEqual({ id: 'z@example.com', name });
  });

  test("a part's charset is followed", () => {
    const body = Buffer.from('--b\nContent-Type: text/plain; charset=ISO-8859-1\n\nBär\n--b--', 'latin1');
    expect(readMultipart('multipart/mixed; boundary=b', body)?.[0].text).toBe('Bär');
  });
});
