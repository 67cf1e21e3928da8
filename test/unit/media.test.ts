import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { AllowList, isPublicAddress } from '../../src/media/addresses.js';
import { Downloader } from '../../src/media/download.js';
import { serve } from '../support/basics.js';

// These addresses are only classified. Nothing connects to them.
test('only public addresses count as public', () => {
  const reserved = [
    '127.0.0.1',
    '10.1.2.3',
    '172.31.0.1',
    '192.168.0.1',
    '169.254.1.1',
    '100.64.0.1',
    '0.0.0.0',
    '224.0.0.1',
  ];
  const reservedV6 = [
    '::1',
    '::',
    'fe80::1',
    'fd00::1',
    '::ffff:127.0.0.1',
    '::ffff:7f00:1',
    '64:ff9b::a00:1',
    '2002:a00:1::',
  ];
  expect([...reserved, ...reservedV6].filter(isPublicAddress)).toEqual([]);
  expect(['172.32.0.1', '11.0.0.1', '2a00::1'].filter(isPublicAddress)).toHaveLength(3);
});

const download = (address: string, allowed: string[]) => new Downloader(new AllowList(allowed)).download(address);

test('a loopback host is fetched only under a trusted base, also after a redirect', async () => {
  const asked: string[] = [];
  const { url, port } = await serve((request, response) => {
    asked.push(request.url ?? '');
    const location = new URL(request.url ?? '', 'http://127.0.0.1').searchParams.get('to');
    response.writeHead(location ? 302 : 200, location ? { location } : {}).end('bytes');
  });
  const trusted = [`${url}/cdn`];
  const hidden = [
    `${url}/inner`,
    `http://localhost:${port}/inner`,
    `http://2130706433:${port}/inner`,
    `${url}/cdn/../inner`,
  ];
  for (const address of [...hidden, `${url}/cdn-inner`, `${url}/cdn/a?to=/inner`]) {
    await expect(download(address, trusted)).rejects.toThrow('not public');
  }
  await expect(download('file:///nothing', trusted)).rejects.toThrow('only http and https');
  expect(asked).toEqual(['/cdn/a?to=/inner']);
  expect(await text((await download(`${url}/cdn/a?to=/cdn/b`, trusted)).stream)).toBe('bytes');
  for (const allowed of [['localhost'], ['127.0.0.0/8', '::1']]) {
    expect(await text((await download(hidden[1], allowed)).stream)).toBe('bytes');
  }
  await expect(download(hidden[0], ['localhost', '127.0.0.2'])).rejects.toThrow('not public');
});
