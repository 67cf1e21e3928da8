// What 100,000 waiting deliveries add to the memory of a real process. It fails above 30 MB.
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { ircAccount } from '../../test/support/irc.js';
import { flood, requestFor } from '../support/http.js';
import { note, row } from '../support/rounds.js';
import { installRoomspan, type Server } from '../support/servers.js';

const [DELIVERIES, WARM_UP, MOST_MB] = [100_000, 5000, 30];
const HEADERS = { 'satori-platform': 'irc', 'satori-user-id': 'bot', prefer: 'respond-async' };

function post({ port }: Server, count: number) {
  let left = count;
  const params = () => ({ channel_id: `#room${left % 10}`, content: `message ${left} ${'word '.repeat(40)}` });
  return flood(port, () => (left-- > 0 ? requestFor('message.create', HEADERS, params()) : undefined));
}

/** Once the heap that a burst has grown has had the time to shrink. */
const megabytes = (server: Server, afterMs: number) => setTimeout(afterMs).then(server.residentMb);

row('a backlog of 100,000 deliveries', async () => {
  // An IRC server that hangs up at once, so that nothing can be delivered.
  const away = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void away.close());
  await once(away, 'listening');
  const installed = await installRoomspan({
    accounts: { irc: ircAccount((away.address() as AddressInfo).port, 'bot') },
  });
  const first = await installed.start('/health');
  const fresh = await megabytes(first, 5000);
  await post(first, WARM_UP);
  const warm = await megabytes(first, 60_000);
  await post(first, DELIVERIES);
  note(`${first.residentMb().toFixed(0)} MB at the end of the burst`);
  const loaded = await megabytes(first, 60_000);
  await first.stop();
  const second = await installed.start('/health');
  const restarted = await megabytes(second, 5000);

  expect(second.ask('SELECT count(*) FROM deliveries')).toBe(DELIVERIES + WARM_UP);
  const readings = { 'while running': [warm, loaded], 'after a start': [fresh, restarted] };
  for (const [name, [before, after]] of Object.entries(readings)) {
    note(`${name}: ${before.toFixed(0)} MB before, ${after.toFixed(0)} MB with them`);
    expect.soft(after - before, name).toBeLessThanOrEqual(MOST_MB);
  }
  return {};
});
