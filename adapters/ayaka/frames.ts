import { constants, inflateRawSync, inflateSync } from 'node:zlib';
import { z } from 'zod';
import { parseJson } from '../../src/kit/index.js';
import type { Settings } from './settings.js';

const INFLATING = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 8 * 1024 * 1024 };
const Frame = z.object({ t: z.string(), d: z.unknown().optional() });

/** For one connection. Its frames are one zlib stream, but each is flushed in full, and only the first has a header. */
export function frameReader(encoding: Settings['encoding']): (frame: Buffer) => z.infer<typeof Frame> {
  let count = 0;
  return (frame) => {
    const inflate = count++ === 0 ? inflateSync : inflateRawSync;
    return Frame.parse(parseJson(String(encoding === 'zlib' ? inflate(frame, INFLATING) : frame)));
  };
}
