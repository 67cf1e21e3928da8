// What 100,000 waiting deliveries add to the memory of a real process. It fails above 30 MB.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { request } from 'undici';
import { Sqlite } from '../dist/src/store/driver.js';

const [DELIVERIES, CONNECTIONS, WARM_UP, MOST_MB] = [100_000, 32, 5000, 30];
const folder = mkdtempSync(join(tmpdir(), 'roomspan-backlog-'));
// An IRC server that hangs up at once, so that nothing can be delivered.
const away = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
await once(away, 'listening');
const irc = { adapter: 'irc', host: '127.0.0.1', port: away.address().port, nick: 'bot' };
writeFileSync(
  join(folder, 'roomspan.yaml'),
  JSON.stringify({ server: { port: 0, rate_limit: 'off' }, accounts: { irc } }),
);

async function start() {
  const command = new URL('../dist/src/cli/main.js', import.meta.url).pathname;
  const child = spawn(process.execPath, [command, 'start'], { cwd: folder, stdio: ['ignore', 'pipe', 'ignore'] });
  const [greeting] = await once(child.stdout, 'data');
  return {
    url: /http\S+/.exec(greeting)[0],
    /** Resident, once the heap that a burst has grown has had the time to shrink. */
    async megabytes(afterMs) {
      await setTimeout(afterMs);
      return Number(execFileSync('ps', ['-o', 'rss=', '-p', child.pid])) / 1024;
    },
    stop: () => child.kill() && once(child, 'exit'),
  };
}

async function post(url, count) {
  const headers = {
    'content-type': 'application/json',
    'satori-platform': 'irc',
    'satori-user-id': 'bot',
    prefer: 'respond-async',
  };
  let left = count;
  const connection = async () => {
    while (left-- > 0) {
      const body = JSON.stringify({
        channel_id: `#room${left % 10}`,
        content: `message ${left} ${'word '.repeat(40)}`,
      });
      const answer = await request(`${url}/v1/message.create`, { method: 'POST', headers, body });
      const text = await answer.body.text();
      if (answer.statusCode !== 202) throw new Error(text);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
}

const first = await start();
const fresh = await first.megabytes(5000);
await post(first.url, WARM_UP);
const warm = await first.megabytes(60_000);
await post(first.url, DELIVERIES);
const [peak, loaded] = [await first.megabytes(0), await first.megabytes(60_000)];
await first.stop();
const second = await start();
const restarted = await second.megabytes(5000);
await second.stop();
const waiting = new Sqlite(join(folder, 'data/roomspan.db')).prepare('SELECT count(*) FROM deliveries').pluck().get();
rmSync(folder, { recursive: true });
away.close();

const rows = { 'while running': [warm, loaded], 'after a start': [fresh, restarted] };
process.stdout.write(`${waiting} deliveries wait; ${peak.toFixed(0)} MB at the end of the burst\n`);
for (const [name, [before, after]] of Object.entries(rows)) {
  process.stdout.write(`${name}: ${before.toFixed(0)} MB before, ${after.toFixed(0)} MB with them\n`);
  if (after - before > MOST_MB || waiting !== DELIVERIES + WARM_UP) process.exitCode = 1;
}
