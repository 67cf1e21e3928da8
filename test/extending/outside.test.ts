import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PlatformFailure, Refused, Unavailable, UploadFailed } from '../../src/base/failures.js';
import { eventually } from '../support/basics.js';
import { roomspan, startProcess } from '../support/command.js';
import { bridgeToLobby } from '../support/lobby.js';
import { install, localAccount } from '../support/relay.js';
import { folderWith, project } from './project.js';

const OPEN = "open: () => ({ connect: async () => ({ id: 'bot' }), async disconnect() {} })";
const definition = (more = '') => `{ name: 'mine', ${OPEN}, methods: {}, ${more} }`;
const ESM = `export default ${definition()};`;

/** In a process of its own, since vitest loads modules in its own way. */
function check(folder: string) {
  return roomspan(['check', '--config', join(folder, 'roomspan.yaml')]).ended;
}

const configFor = (adapters: string[]) =>
  `accounts:\n${adapters.map((adapter, n) => `  a${n}: { adapter: "${adapter}" }\n`).join('')}`;

test("finds files and packages of every kind from the config's folder", async () => {
  const packages = ['plain', '@scope/import-only', 'sub/adapter', 'compiled', 'common'];
  const folder = folderWith({
    'etc/roomspan.yaml': configFor(['./odd #1%.js', '../lib/mine.mjs', 'local-looking', ...packages]),
    'etc/odd #1%.js': ESM,
    'lib/mine.mjs': ESM,
    'etc/node_modules/local-looking/index.js': `module.exports = ${definition()};`,
    'node_modules/plain/package.json': { type: 'module', main: 'main.js' },
    'node_modules/plain/main.js': ESM,
    'node_modules/@scope/import-only/package.json': { exports: { types: './a.d.ts', import: './a.mjs' } },
    'node_modules/@scope/import-only/a.mjs': ESM,
    'node_modules/sub/package.json': { exports: { './adapter': { import: { default: './a.mjs' } } } },
    'node_modules/sub/a.mjs': ESM,
    'node_modules/compiled/index.js': `exports.__esModule = true; exports.default = ${definition()};`,
    'node_modules/common/index.js': `module.exports = ${definition()};`,
  });
  expect(await check(join(folder, 'etc'))).toMatchObject({ stderr: '', stdout: expect.stringContaining('8 accounts') });
});

test('says what is wrong with each adapter, at its line', async () => {
  const cases = [
    ['discrod', 'unknown adapter "discrod"; did you mean "discord"?'],
    ['slacks', 'unknown adapter "slacks"; did you mean "slack"? The package "slacks" is no adapter'],
    ['not-installed', ', or a package that is installed in '],
    ['node:fs', 'unknown adapter "node:fs"'],
    ['good.js', 'a path starts with ./, as in "./good.js"'],
    ['./absent.js', 'there is no module at /'],
    ['./named.js', 'is no adapter: its default export must be what defineAdapter gives'],
    ['./syntax.js', '"./syntax.js" cannot be loaded: Unexpected'],
    ['./needy.js', "cannot be loaded: Cannot find package 'its-library'"],
    ['./empty.js', 'name: expected string, received undefined; open: must be a function; methods: expected object'],
    ['./method.js', 'methods: unknown key "message.craete"; did you mean "message.create"?'],
    ['./length.js', 'capabilities.length.measure: must be a function'],
    ['./settings.js', 'settings.token: must be a schema of zod 4'],
  ];
  const folder = folderWith({
    'roomspan.yaml': configFor(cases.map(([adapter]) => adapter)),
    'node_modules/slacks/index.js': 'module.exports = () => {};',
    'good.js': ESM,
    'named.js': `export const mine = ${definition()};`,
    'syntax.js': 'export default {',
    'needy.js': "import 'its-library';",
    'empty.js': 'export default {};',
    'method.js': `export default ${definition("methods: { 'message.craete'() {} }")};`,
    'length.js': `export default ${definition("capabilities: { length: { max: 5, unit: 'bytes' } }")};`,
    'settings.js': `export default ${definition('settings: { token: String }')};`,
  });
  const { code, stderr } = await check(folder);
  const lines = stderr.trim().split('\n');
  expect(code).toBe(1);
  expect(lines).toEqual(cases.map(([, cause]) => expect.stringContaining(cause)));
  for (const [n, line] of lines.entries()) expect(line).toContain(`roomspan.yaml:${n + 2}: accounts.a${n}.adapter: `);
});

const OWN_COPIES = `
  import { defineAdapter, OutcomeUnknown, RateLimited, Refused, setting, Unavailable } from 'roomspan/adapter';
  import { z } from 'zod';
  const failures = [new RateLimited(1), new Unavailable('later'), new OutcomeUnknown('lost')];
  export default defineAdapter({
    name: 'mine',
    settings: { token: setting.secret, mood: z.enum(['calm', 'loud']).default('calm') },
    open: (_, { log }) => ({ log, connect: async () => ({ id: 'bot' }), async disconnect() {} }),
    methods: {
      async 'message.create'({ log }, { content, key }) {
        if (content.join('').includes('no')) throw new Refused('forbidden', 'not here');
        if (failures.length > 0) throw failures.shift();
        log.info('posted at last');
        return { id: key, createdAt: Date.now() };
      },
    },
  });`;

test('understands the failures of an adapter that has its own Roomspan', async () => {
  const adapter = join(project({ 'mine.js': OWN_COPIES }), 'mine.js');
  const site = await install({
    accounts: { mine: { adapter, token: 'secret' }, web: localAccount('lobby') },
    bridges: { main: ['mine/room', 'web/lobby'] },
  });
  const { output } = await startProcess(site);
  await site.web.post('lobby', 'yes');
  await site.drained();
  expect(site.deadLetters()).toEqual([]);
  await eventually(() => output.stderr.includes('posted at last'));
  const refused = await site
    .as({ platform: 'mine', userId: 'bot' })
    .request('message.create', { channel_id: 'room', content: 'no' });
  expect([refused.status, refused.body]).toEqual([403, { code: 'forbidden', message: 'not here' }]);
});

test('reports the settings of an adapter that has its own zod like any others', async () => {
  const config = 'accounts:\n  mine:\n    adapter: ./mine.js\n    tokne: secret\n    mood: clam\n';
  const { stderr } = await check(project({ 'mine.js': OWN_COPIES, 'roomspan.yaml': config }));
  expect(
    stderr
      .replace(/^.*roomspan.yaml:/gm, '')
      .trim()
      .split('\n'),
  ).toEqual([
    '4: accounts.mine: unknown key "tokne"; did you mean "token"?',
    '5: accounts.mine.mood: unknown value "clam"; did you mean "calm"?',
  ]);
});

test('a failure is still only of its own kinds', () => {
  const kinds = (value: unknown) =>
    [PlatformFailure, Unavailable, UploadFailed, Refused].map((kind) => value instanceof kind);
  expect(kinds(new UploadFailed(''))).toEqual([true, true, true, false]);
  expect(kinds(new Unavailable(''))).toEqual([true, true, false, false]);
  for (const other of [new Error(''), null, 'text']) expect(kinds(other)).toEqual([false, false, false, false]);
});

const adapterOf = (text: string) => ({
  adapter: join(folderWith({ 'mine.js': `export default ${text};` }), 'mine.js'),
});

test('refuses ids that are numbers, in events and in answers', async () => {
  const account = adapterOf(`{
    name: 'mine',
    open: (_, { emit, log }) => ({
      connect: async () => ({ id: 'bot' }),
      async disconnect() {},
      join: (channel) => emit({ type: 'message-deleted', channel, messageId: 1 }).catch((e) => log.warn(e.message)),
    }),
    methods: { 'message.create': async () => ({ id: 1, createdAt: 0 }) },
  }`);
  const { relay, send, logged } = await bridgeToLobby('mine', account, 'room');
  await logged('the adapter mine gave a malformed event: messageId: expected string, received number');
  await send('hello');
  expect(relay.deadLetters()).toEqual([expect.stringContaining('answer to message.create: id: expected string')]);
});

test('names the account whose adapter opens no client', async () => {
  await expect(bridgeToLobby('broken', adapterOf(definition('open: () => ({})')), 'room')).rejects.toThrow(
    'cannot open the account broken: the adapter mine gave a malformed client: connect: must be a function',
  );
});

test("a client's own `history` is not taken for a history reader", async () => {
  const account = adapterOf(`{
    name: 'mine',
    open: (_, { log }) => ({ log, history: [], connect: async () => ({ id: 'bot' }), async disconnect() {} }),
    methods: { 'message.create': async ({ log, history }) => void log.warn('posted ' + history.push(1)) },
  }`);
  const { relay, send } = await bridgeToLobby('mine', account, 'room');
  await send('hello');
  expect(relay.log()).toContain('posted 1');
});
