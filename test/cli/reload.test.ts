import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { install, localAccount } from '../support/relay.js';

async function installed() {
  const relay = await install({ accounts: { web: localAccount('lobby', `\${ROOM}`) } });
  const env = join(relay.folder, '.env');
  writeFileSync(env, 'ROOM=first\n');
  const original = readFileSync(relay.file, 'utf8');
  return {
    ...relay,
    env,
    original,
    withRoom: (room: string) => original.replaceAll('lobby', room),
    serves: (room: string) => eventually(async () => (await fetch(`${relay.url}/chat/web/${room}`)).ok),
  };
}

test('a change is noticed however it is saved, in the .env too', async () => {
  const relay = await installed();
  const { file, withRoom, serves } = relay;
  const { output } = await startProcess(relay);
  writeFileSync(file, withRoom('in-place'));
  await serves('in-place');
  for (const room of ['renamed-1', 'renamed-2']) {
    writeFileSync(`${file}.tmp`, withRoom(room));
    renameSync(`${file}.tmp`, file);
    await serves(room);
  }
  renameSync(file, `${file}~`);
  await eventually(() => output.stderr.includes('there is no such file'));
  writeFileSync(file, withRoom('written-anew'));
  await serves('written-anew');
  writeFileSync(relay.env, 'ROOM=second\n');
  await serves('second');
  await expect.poll(() => output.stderr.match(/is reloaded/g)).toHaveLength(5);
});

test('a symlink that is swapped on the way is followed, as is a change at its end', async () => {
  const relay = await installed();
  const inside = (...names: string[]) => join(relay.folder, ...names);
  const deploy = (version: string) => {
    mkdirSync(inside(version));
    writeFileSync(inside(version, 'roomspan.yaml'), relay.withRoom(version));
    symlinkSync(version, inside('next'));
    renameSync(inside('next'), inside('current'));
  };
  deploy('v1');
  rmSync(relay.file);
  symlinkSync('current/roomspan.yaml', relay.file);
  const { output } = await startProcess(relay);
  deploy('v2');
  await relay.serves('v2');
  writeFileSync(inside('v2', 'new'), relay.withRoom('edited'));
  renameSync(inside('v2', 'new'), inside('v2', 'roomspan.yaml'));
  await relay.serves('edited');
  expect(output.stderr).not.toContain('"error"');
});

test('a broken or half-written file leaves the old config running, and says why', async () => {
  const relay = await installed();
  const { file, original } = relay;
  const { output } = await startProcess(relay);
  const refused = (cause: RegExp) =>
    eventually(() => new RegExp(`stays in force: .*${cause.source}`).test(output.stderr));
  writeFileSync(file, `${original}bridgez: {}\n`);
  await refused(/roomspan.yaml:\d+: unknown key/);
  writeFileSync(file, original.slice(0, original.indexOf('accounts:')));
  await refused(/may be half written/);
  writeFileSync(relay.env, 'ROOM="not closed\n');
  await refused(/\.env:1: ROOM: the quote is not closed/);
  await relay.serves('first');
  expect(output.stderr).not.toContain('is reloaded');
  writeFileSync(relay.env, 'ROOM=mended\n');
  writeFileSync(file, original);
  await relay.serves('mended');
});

test('SIGHUP reloads, and the log level follows', async () => {
  const relay = await installed();
  const { output, pid, kill } = await startProcess(relay);
  process.kill(pid, 'SIGHUP');
  await eventually(() => output.stderr.includes('is reloaded; no account reconnects'));
  await relay.web.post('lobby', 'quiet');
  expect(output.stderr).not.toContain('"debug"');
  writeFileSync(relay.file, `${relay.original}log: { level: debug }\n`);
  await eventually(async () => (await relay.web.post('lobby', 'loud')) && output.stderr.includes('"debug"'));
  expect((await kill('SIGTERM')).code).toBe(0);
});
