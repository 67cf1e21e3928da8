import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import { matrixAccount } from '../../test/support/matrix-account.js';
import { call, localBridges, TEXT } from '../support/local.js';
import { startMatrix } from '../support/matrix.js';
import { interleave, options, range, row } from '../support/rounds.js';
import { type Roomspan, startRoomspan } from '../support/servers.js';
import { SETTLE_MS } from '../support/usage.js';

const BYTES = 100_000_000;

async function post(relay: Roomspan, content: string): Promise<void> {
  await call(relay, 'message.create', { channel_id: 'from-0', content });
  await relay.drained();
}

// A process keeps some of the memory that it has once needed, so each round has its own.
row('a 100 MB file', async () => {
  const matrix = await startMatrix({ max_upload_size: BYTES });
  const room = await matrix.createRoom();
  const accounts = { ...localBridges(1).accounts, matrix: matrixAccount(matrix.url) };
  const relays: Roomspan[] = [];
  for (const round of range(options.rounds)) {
    relays.push(await startRoomspan({ accounts, bridges: { b: { rooms: ['web/from-0', `matrix/${room.id}`] } } }));
    await post(relays[round], TEXT);
  }
  await setTimeout(SETTLE_MS);

  const [{ idleMb, peakMb }] = await interleave('file', [{ name: 'Roomspan' }], async (_, round) => {
    const [relay, bytes, form] = [relays[round], randomBytes(BYTES), new FormData()];
    form.set('file', new Blob([bytes]), 'noise.bin');
    const idleMb = relay.residentMb();
    const peakMb = await relay.peakMbDuring(async () => {
      const { file } = await call(relay, 'upload.create', form);
      await post(relay, `<file src="${file}"/>`);
      const served = await fetch(`http://127.0.0.1:${relay.port}/v1/proxy/${file}`);
      expect(bytes.equals(Buffer.from(await served.arrayBuffer())), 'the served file is whole').toBe(true);
    });
    const { content } = (await room.shown()).at(-1);
    expect(bytes.equals(await matrix.person.download(content.url)), 'the file on Matrix is whole').toBe(true);
    await relay.stop();
    return { idleMb, peakMb };
  });
  return { file: { own: peakMb, base: idleMb } };
});
