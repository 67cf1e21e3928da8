import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder, serve } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { matrixAccount } from '../support/matrix-account.js';
import { install, localAccount } from '../support/relay.js';

const oneLine = (cause: string) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^[^\n]*${cause}[^\n]*\n$`)),
});

test('check validates without connecting or creating anything', async () => {
  const asked: unknown[] = [];
  const homeserver = await serve((request) => asked.push(request.url));
  const { folder, databaseFile } = await install({ accounts: { matrix: matrixAccount(homeserver.url) } });
  expect(await roomspan(['check'], { cwd: folder }).ended).toEqual({
    code: 0,
    stdout: 'roomspan.yaml is valid: 1 account, 0 bridges\n',
    stderr: '',
  });
  expect([asked, statSync(databaseFile, { throwIfNoEntry: false })]).toEqual([[], undefined]);
});

test.each(['check', 'start'])('%s exits 1 with file, line and cause', async (command) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'bad.yaml'), 'server:\n  prot: 1\n');
  expect(await roomspan([command, '--config', 'bad.yaml'], { cwd }).ended).toEqual(
    oneLine('bad.yaml:2: .*did you mean "port"'),
  );
  expect(await roomspan([command, '--config', 'none.yaml'], { cwd }).ended).toEqual(
    oneLine('none.yaml: there is no such file'),
  );
});

test('start does not run the demo beside a config with a near name', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'roomspan.yml'), 'accounts:\n');
  expect(await roomspan(['start'], { cwd }).ended).toEqual(oneLine('found roomspan.yml'));
});

test('a port in use and an unwritable database each give one line', async () => {
  const accounts = { web: localAccount('a') };
  const taken = await install({ server: { port: (await serve(() => {})).port }, accounts });
  expect(await roomspan(['start'], { cwd: taken.folder }).ended).toEqual(oneLine('port is already in use'));
  const blocked = await install({ accounts });
  writeFileSync(join(blocked.folder, 'data'), '');
  expect(await roomspan(['start'], { cwd: blocked.folder }).ended).toEqual(
    oneLine('cannot open the database .*is a file, not a folder'),
  );
});

test('adapters lists names, features and how each was verified', async () => {
  const listed: any[] = JSON.parse((await roomspan(['adapters', '--json']).ended).stdout);
  const features = expect.arrayContaining(['login.get', 'message.create', 'upload.create']);
  expect(listed).toContainEqual({ name: 'discord', features, verified: 'stand-in' });
  const namesOf = (kind: string) => listed.flatMap(({ name, verified }) => (verified === kind ? name : [])).join(' ');
  expect(['server', 'stand-in', 'document'].map(namesOf)).toEqual([
    'bifrost chatapi dino irc killrchat local matrix sama satori xmpp',
    'ayaka barertc braincloud connectycube discord harmony matterbridge-api osmium slack stoat telegram webhook',
    'cccapi encore roomserver',
  ]);
  expect((await roomspan(['adapters']).ended).stdout).toMatch(/^discord +stand-in +bridge.list channel/m);
});

test('registration writes the file, shows no token, and replaces another only when told to', async () => {
  const { folder: cwd, url } = await install({
    accounts: { matrix: matrixAccount('http://127.0.0.1:8008'), web: localAccount('a') },
  });
  const run = (...args: string[]) => roomspan(['registration', ...args], { cwd }).ended;
  const written = () => parse(readFileSync(join(cwd, 'matrix-registration.yaml'), 'utf8'));
  expect(await run('matrix')).toEqual({ code: 0, stdout: expect.not.stringContaining('secret'), stderr: '' });
  expect(written()).toEqual({
    id: 'roomspan-matrix',
    receive_ephemeral: true,
    'de.sorunome.msc2409.push_ephemeral': true,
    url,
    as_token: 'as-token-must-stay-secret',
    hs_token: 'hs-token-must-stay-secret',
    sender_localpart: 'roomspan',
    rate_limited: false,
    namespaces: { users: [{ exclusive: true, regex: '@_roomspan_.*:example\\.org' }] },
  });
  expect(await run('matrix', '--url', 'http://relay:1')).toEqual(oneLine('pass --force'));
  await run('matrix', '--url', 'http://relay:1', '--force');
  expect(written().url).toBe('http://relay:1');
  expect(await run('matirx')).toEqual(oneLine('did you mean "matrix"'));
  expect(await run('web')).toEqual(oneLine('needs no registration'));
});
