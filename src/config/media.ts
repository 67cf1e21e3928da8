import { isIP } from 'node:net';
import { z } from 'zod';
import { inAnyCase, section, setting, spelled } from '../kit/schemas/settings.js';

const Size = spelled({ pattern: `\\d{1,9}(\\.\\d+)?\\s*${inAnyCase('(k|m|g)i?b')}` }, z.string()).transform(
  (text, context) => {
    const [, amount, unit = ''] = /^\s*(\d{1,9}(?:\.\d+)?)\s*([KMG])i?B\s*$/i.exec(text) ?? [];
    const bytes = Math.round(Number(amount) * 1024 ** ('KMG'.indexOf(unit.toUpperCase()) + 1));
    if (!(bytes >= 1)) context.addIssue({ code: 'custom', input: text, message: 'must be a size such as 50MB or 2GB' });
    return bytes;
  },
);

function isHostOrRange(entry: string): boolean {
  const [network = '', bits, ...more] = entry.split('/');
  const width = { 0: 0, 4: 32, 6: 128 }[isIP(network)];
  if (!width) return /^([a-z\d_-]+\.)*[a-z][a-z\d_-]*$/i.test(entry);
  return more.length === 0 && (bits === undefined || (/^\d{1,3}$/.test(bits) && Number(bits) <= width));
}

const Allowed = setting.text.transform((entry, context) => {
  const allowed = isHostOrRange(entry) ? entry : setting.address.safeParse(entry).data;
  const message = 'must be a host name, an IP address, a range such as 10.0.0.0/8, or an http:// or https:// address';
  if (!allowed) context.addIssue({ code: 'custom', input: entry, message });
  return allowed ?? '';
});

export const MediaSettings = section({
  cache_size: Size.prefault('1GB').describe('The size of the file cache.'),
  max_file: Size.prefault('100MB').describe('The largest file that Roomspan downloads to cache or upload.'),
  allow: z
    .array(Allowed)
    .default([])
    .describe(
      'Private addresses from which files may be downloaded: host names, IP addresses, ranges such as `10.0.0.0/8`, or base addresses. Anyone in a bridged room can make Roomspan read from them.',
    ),
}).prefault({});
export type MediaSettings = z.infer<typeof MediaSettings>;
