// How long a large database of format 4 takes to open, and its backlog to read. It fails above 5 s and 20 ms.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Sqlite } from '../dist/src/store/driver.js';
import { upTo } from './support/sql.js';

const built = (path) => import(new URL(`../dist/src/store/${path}`, import.meta.url));
const [{ MIGRATIONS }, { Store }] = [await built('migrations.js'), await built('store.js')];
const [MESSAGES, DELIVERIES, ROOMS] = [1_000_000, 100_000, 500];
const folder = mkdtempSync(join(tmpdir(), 'roomspan-upgrade-'));
const file = join(folder, 'roomspan.db');
new Sqlite(file)
  .exec(`
    PRAGMA application_id = 1382904688; PRAGMA user_version = 4; ${MIGRATIONS.slice(0, 4)
      .map(({ shared }) => shared)
      .join('')}
    ${upTo(MESSAGES)} INSERT INTO messages (id, account, channel, source, author, content, revised_at)
      SELECT n, 'web', 'lobby', 'platform', '{}', printf('%.200c', 'x'), 0 FROM ns;
    INSERT INTO parts (account, channel, platform_id, message_id, position) SELECT account, channel, id, id, 0 FROM messages;
    INSERT INTO deliveries (id, account, channel, message_id, task)
      SELECT id, 'irc', '#' || (id % ${ROOMS}), id, json_object('action', 'create', 'content', content)
      FROM messages LIMIT ${DELIVERIES};`)
  .close();

async function timed(work) {
  const start = performance.now();
  return [await work(), performance.now() - start];
}

const megabytes = statSync(file).size / 1e6;
const [store, openMs] = await timed(() => Store.open(file));
const readings = [];
for (let n = 0; n < 21; n++) readings.push(await timed(() => store.read.backlog.lanes()));
const [lanes, readMs] = readings.sort((a, b) => a[1] - b[1])[10];
const waiting = lanes.reduce((sum, lane) => sum + lane.waiting, 0);
await store.close();
rmSync(folder, { recursive: true });

process.stdout.write(`${megabytes.toFixed(0)} MB opened in ${openMs.toFixed(0)} ms\n`);
process.stdout.write(`${waiting} deliveries in ${lanes.length} rooms counted in ${readMs.toFixed(1)} ms (median)\n`);
if (openMs > 5000 || readMs > 20 || waiting !== DELIVERIES) process.exitCode = 1;
