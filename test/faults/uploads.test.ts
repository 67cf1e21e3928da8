import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OutcomeUnknown, Unavailable, UploadFailed } from '../../src/base/failures.js';
import { httpRequest } from '../../src/base/http.js';
import { pause } from '../../src/base/time.js';
import { Answers } from '../../src/kit/transport/answers.js';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startTelegram } from '../stand-ins/telegram/index.js';
import { GROUP } from '../stand-ins/telegram/world.js';
import { serve } from '../support/basics.js';
import { freePort } from '../support/ports.js';
import { localAccount, startRelay } from '../support/relay.js';

const MB = 1024 * 1024;
const put = (url: string, body: Buffer | Readable, timeoutMs?: number) =>
  httpRequest({ peer: 'the host', url, method: 'PUT', body, timeoutMs });
const failureOf = (work: Promise<unknown>) => work.catch((error: unknown) => error);

function* endless() {
  for (;;) yield Buffer.alloc(MB);
}

test.each([
  ['a stream', (bytes: Buffer) => Readable.from([bytes]), undefined],
  ['a buffer', (bytes: Buffer) => bytes, String(MB + 1)],
])('%s that the line takes longer to carry than the timeout for an answer arrives whole', async (_, bodyOf, length) => {
  const bytes = randomBytes(MB + 1);
  const { url } = await serve(async (request, response) => {
    await pause(1600);
    const isWhole = (await buffer(request)).equals(bytes);
    response.end(JSON.stringify({ isWhole, length: request.headers['content-length'] }));
  });
  const { stream } = await put(url, bodyOf(bytes), 100);
  expect(JSON.parse(await text(stream))).toEqual({ isWhole: true, length });
});

test('an upload that breaks off has failed, and its file is closed', async () => {
  const { url } = await serve((request) => request.once('data', () => request.socket.resetAndDestroy()));
  const file = Readable.from(endless());
  expect(await failureOf(put(url, file))).toBeInstanceOf(UploadFailed);
  expect(file.destroyed).toBe(true);
});

test('so has one that stalls, and one whose file cannot be read to the end', async () => {
  const { url } = await serve((request) => request.resume());
  const stalling = new Readable({ read() {} });
  stalling.push('start');
  expect(await failureOf(put(url, stalling, 100))).toEqual(
    new UploadFailed('the upload to the host broke off (timed out)'),
  );
  expect(stalling.destroyed).toBe(true);
  async function* expiring() {
    yield Buffer.alloc(MB);
    throw new Error('the file has expired');
  }
  expect(await failureOf(put(url, Readable.from(expiring())))).toEqual(
    new UploadFailed('the upload to the host broke off (the file has expired)'),
  );
});

test('a body that has left whole and gets no answer leaves the outcome unknown', async () => {
  const silent = await serve((request) => request.resume());
  expect(await failureOf(put(silent.url, Readable.from(['small']), 100))).toBeInstanceOf(OutcomeUnknown);
  const resetting = await serve((request) => request.resume().on('end', () => request.socket.resetAndDestroy()));
  expect(await failureOf(put(resetting.url, Buffer.alloc(MB)))).toBeInstanceOf(OutcomeUnknown);
});

test("a host that cannot be reached is an outage, and not the file's fault", async () => {
  const failure = await failureOf(put(`http://127.0.0.1:${await freePort()}`, Readable.from(endless())));
  expect(failure).toBeInstanceOf(Unavailable);
  expect(failure).not.toBeInstanceOf(UploadFailed);
});

test('on a socket, a frame with a file and those behind it get the time that its bytes need', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const answers = new Answers<string>('the server');
  const { signal } = new AbortController();
  const sent = () => true;
  const ask = (name: string, bytes: number) => failureOf(answers.ask(sent, (answer) => answer === name, signal, bytes));
  const asked = [ask('ahead', 0)];
  await vi.advanceTimersByTimeAsync(0);
  asked.push(ask('photo', 3_000_000), ask('behind', 0));
  await vi.advanceTimersByTimeAsync(60_000);
  for (const name of ['ahead', 'photo', 'behind']) answers.settle(name);
  expect(await Promise.all(asked)).toEqual([expect.any(OutcomeUnknown), 'photo', 'behind']);
});

/** A line to a stand-in that resets each connection once it has carried a megabyte. */
async function cuttingLine(url: string): Promise<string> {
  const line = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    near.pipe(far).pipe(near);
    near.on('data', () => near.bytesRead > MB && near.resetAndDestroy());
    for (const end of [near, far]) end.on('error', () => {}).on('close', () => [near.destroy(), far.destroy()]);
  });
  await once(line.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void line.close());
  return `http://127.0.0.1:${(line.address() as AddressInfo).port}`;
}

/** Both take a file and its message in one request. */
const PLATFORMS = {
  async discord() {
    const { url, account, world } = await startDiscord();
    const api_url = `${await cuttingLine(url)}/api`;
    return { account: { ...account, api_url }, channel: CHANNEL, texts: () => world.contents() };
  },
  async telegram() {
    const { account, world } = await startTelegram();
    const api_url = await cuttingLine(account.api_url);
    const texts = () => world.chat(GROUP).messages.map(({ text }) => text);
    return { account: { ...account, api_url }, channel: GROUP, texts };
  },
};

test.each(['discord', 'telegram'] as const)(
  'a file that never gets through to %s goes as a link, and its room goes on',
  async (platform) => {
    const { account, channel, texts } = await PLATFORMS[platform]();
    const { web, drained, log } = await startRelay({
      accounts: { far: { ...account, rate_limit: 'off' }, web: localAccount('lobby') },
      bridges: { main: [`far/${channel}`, 'web/lobby'] },
    });
    await web.post('lobby', `notes<file src="${await web.upload(Buffer.alloc(9 * MB), 'application/zip', 'a.zip')}"/>`);
    await web.post('lobby', 'next');
    await drained();
    expect(texts()).toEqual([expect.stringMatching(/notes.*a\.zip/s), expect.stringContaining('next')]);
    expect(log()).toMatch(/go as links: the upload to \w+ broke off/);
  },
);
