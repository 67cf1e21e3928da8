import { randomBytes } from 'node:crypto';
import { request as httpRequest } from 'node:http';
import { expect, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { startDiscord } from '../stand-ins/discord/index.js';
import { download, sourceIn } from '../support/api.js';
import { PIXEL, serve } from '../support/basics.js';
import { isOnPostgres } from '../support/database.js';
import { bridgeDiscord } from '../support/discord.js';
import { localAccount, startRelay } from '../support/relay.js';

const start = () => startRelay({ accounts: { web: localAccount('a', 'b') }, bridges: { main: ['web/a', 'web/b'] } });
const FORM = { 'content-type': 'multipart/form-data; boundary=B' };
const part = (headers: string, body = 'x') => `--B\r\n${headers}\r\n\r\n${body}\r\n`;
const named = (name: string) =>
  part(`Content-Disposition: form-data; name="${name}"\r\nContent-Type: text/plain`, name);

test('an upload comes back whole on both routes, without a token, and after a restart', async () => {
  const { url, web, restart } = await start();
  const bytes = randomBytes(2.5 * 1024 * 1024);
  const address = await web.upload(bytes, 'application/pdf', 'café (1).pdf');
  expect(address).toMatch(/^internal:local\/web\/[^_]/);
  await restart();
  for (const path of [`proxy/${address}`, `proxy/${encodeURIComponent(address)}`, address.replace(':', '/')]) {
    const response = await fetch(`${url}/v1/${path}`);
    expect(Buffer.from(await response.arrayBuffer()).equals(bytes)).toBe(true);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'application/pdf',
      'content-disposition': "attachment; filename*=UTF-8''caf%C3%A9%20%281%29.pdf",
      'access-control-allow-origin': '*',
    });
  }
  expect(await download(url, await web.upload(Buffer.alloc(0)))).toHaveLength(0);
  const page = await fetch(`${url}/v1/proxy/${await web.upload(Buffer.from('<script/>'), 'text/html')}`);
  expect(page.headers.get('content-type')).toBe('application/octet-stream');
});

test('parts keep their order, may share a name, and need no file name', async () => {
  const { url, web } = await start();
  const body = `${['20', '3', 'file', 'file', 'file2'].map(named).join('')}--B--\r\n`;
  const text = await (
    await fetch(`${url}/v1/upload.create`, { method: 'POST', headers: { ...web.loginHeaders, ...FORM }, body })
  ).text();
  const pairs = [...text.matchAll(/"([^"]+)":"([^"]+)"/g)];
  expect(pairs.map(([, name]) => name)).toEqual(['20', '3', 'file', 'file3', 'file2']);
  expect(await Promise.all(pairs.map(async ([, , address]) => String(await download(url, address))))).toEqual([
    '20',
    '3',
    'file',
    'file',
    'file2',
  ]);
});

test('a faulty form is refused with its cause', async () => {
  const { web } = await start();
  const cases: [string, object, number, string][] = [
    ['{}', {}, 400, 'multipart/form-data'],
    ['', { 'content-type': 'multipart/form-data' }, 400, 'boundary'],
    ['--B--\r\n', FORM, 400, 'no file'],
    [`${part('Content-Disposition: form-data')}--B--\r\n`, FORM, 400, 'needs a name'],
    [named('cut'), FORM, 400, 'cannot be read'],
    [`${named('a').repeat(101)}--B--\r\n`, FORM, 413, '100 parts'],
  ];
  for (const [body, headers, status, cause] of cases) {
    expect(await web.request('upload.create', body, { ...headers })).toMatchObject({
      status,
      body: { message: expect.stringContaining(cause) },
    });
  }
});

test.each([
  ['message.create', {}, 64],
  ['upload.create', FORM, 101],
])('%s answers 413 to a body past its limit, before the body has ended', async (method, type, mebibytes) => {
  const { url, web, query } = await start();
  const answerTo = (headers: object, chunks: number) =>
    new Promise((resolve) => {
      const options = { method: 'POST', headers: { ...web.loginHeaders, ...type, ...headers } };
      const request = httpRequest(`${url}/v1/${method}`, options, (response) => {
        resolve(response.statusCode);
        request.destroy();
      });
      request.on('error', () => {}).write(named('a'));
      const chunk = Buffer.alloc(1024 * 1024, 'x');
      for (let n = 0; n < chunks; n++) request.write(chunk);
    });
  expect(await answerTo({ 'content-length': mebibytes * 1024 * 1024 + 1 }, 0)).toBe(413);
  expect(await answerTo({}, mebibytes + 1)).toBe(413);
  await expect.poll(() => query('SELECT position FROM file_chunks')).toEqual([]);
});

test('a data: address of many megabytes is stored, and other rooms get the file', async () => {
  const { url, web, drained } = await start();
  const bytes = randomBytes(12 * 1024 * 1024);
  await web.post('a', `<file src="data:application/zip;base64,${bytes.toString('base64')}" title="a.zip"/>`);
  await web.post('a', '<file src="data:,a%20b"/>');
  await drained();
  const [large, small] = await Promise.all((await web.texts('b')).map((content) => download(url, sourceIn(content))));
  expect([large.equals(bytes), String(small)]).toEqual([true, 'a b']);
  const statusOf = async (content: string) =>
    (await web.request('message.create', { channel_id: 'a', content })).status;
  expect(await statusOf('<img src="data:image/png;base64,not*base64"/>')).toBe(400);
  expect(await statusOf(`"data:image/png;base64,${'A'.repeat(1_000_001)}"`)).toBe(413);
});

test.skipIf(isOnPostgres())('an upload expires unless a message holds it', async () => {
  const { url, web, stop, start: startAgain, databaseFile } = await start();
  const [used, unused] = [await web.upload(PIXEL), await web.upload(Buffer.from('other'))];
  expect(await web.upload(PIXEL)).toBe(used);
  await web.post('a', `<img src="${used}"/>`);
  await stop();
  new Sqlite(databaseFile).exec('UPDATE files SET expires_at = expires_at - 25 * 3600000').close();
  await startAgain();
  expect(await download(url, used)).toEqual(PIXEL);
  await expect.poll(() => download(url, unused).catch(String)).toContain('404');
  expect(
    (await web.request('message.create', { channel_id: 'a', content: `<img src="${unused}"/>` })).body.message,
  ).toContain('expired');
});

test('an upload reaches Discord as a file', async () => {
  const { web, world, relay } = await bridgeDiscord();
  await web.post('lobby', `<img src="${await web.upload(PIXEL)}"/>`);
  await relay.drained();
  expect(Buffer.from(await (await fetch(world.messages[0].attachments[0].url)).arrayBuffer())).toEqual(PIXEL);
});

test('the proxy fetches what proxy_urls lists, and nothing else', async () => {
  const asked: unknown[] = [];
  const host = await serve((request, response) => {
    asked.push(request.url);
    response.end('bytes');
  });
  const discord = { ...(await startDiscord()).account, cdn_url: `${host.url}/cdn` };
  const { url, web } = await startRelay({ accounts: { web: localAccount('a'), discord } });
  expect((await web.call('meta')).proxy_urls).toEqual(['internal:', `${host.url}/cdn/`]);
  const cases: [string, number][] = [
    [`${host.url}/cdn/a%20b.png?ex=1&hm=%2F`, 200],
    [`${host.url}/cdn/b.png%3Fex=1`, 200],
    ['no-address', 400],
    ['%E0', 400],
    ['internal:local', 400],
    ['internal:local/nobody/files/x', 404],
    ['internal:local/web/files/x', 404],
    ['internal:local/web/_tmp/x', 404],
    [`${host.url}/inner`, 403],
    [`${host.url}/cdn-inner/a`, 403],
    [encodeURIComponent(`${host.url}/cdn/../inner`), 403],
    ['file:///nothing', 403],
  ];
  for (const [address, status] of cases)
    expect([address, (await fetch(`${url}/v1/proxy/${address}`)).status]).toEqual([address, status]);
  expect(asked).toEqual(['/cdn/a%20b.png?ex=1&hm=%2F', '/cdn/b.png?ex=1']);
  expect((await fetch(`${url}/v1/proxy/internal:local/web/files/x`, { method: 'POST' })).status).toBe(405);
});
