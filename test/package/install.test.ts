import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { matrixSide, shownOn } from '../contract/sides.js';
import { scratchFolder } from '../support/basics.js';
import { roomspan } from '../support/command.js';
import { runNode, runVitest, TINYCHAT_PASSES, writeExamples } from '../support/extending.js';
import { standInHomeserver } from '../support/matrix.js';
import { install, localAccount } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { npmInstall, run } from './npm.js';

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Fetches a file and all that it names: styles, scripts and their imports. Gives each path's status. */
async function load(url: URL, statuses: Record<string, number> = {}) {
  if (url.pathname in statuses) return statuses;
  const response = await fetch(url);
  statuses[url.pathname] = response.status;
  for (const [, path] of (await response.text()).matchAll(/(?:href=|src=|from )["']([^"':]+\.(?:js|css|svg))["']/g)) {
    await load(new URL(path, response.url), statuses);
  }
  return statuses;
}

async function expectWorkingBridge(program: string) {
  const matrix = await matrixSide(await standInHomeserver());
  const site = await install({
    server: { port: matrix.relayPort },
    accounts: { matrix: matrix.account, web: localAccount('lobby') },
    bridges: { general: [`matrix/${matrix.room}`, 'web/lobby'] },
  });
  const running = roomspan(['start'], { cwd: site.folder, command: [program] });
  await running.listening();
  await site.ready();

  await expect.poll(() => running.output.stdout).toContain('Chat page: ');
  const statuses = await load(new URL(/Chat page: (\S+)/.exec(running.output.stdout)?.[1] ?? ''));
  expect(Object.keys(statuses).join(' ')).toMatch(/style\.css.*main\.js.*timeline\.js/);
  expect(Object.entries(statuses).filter(([, status]) => status !== 200)).toEqual([]);

  const guest = visitor(site.url, 'lobby');
  await guest.say('to Matrix');
  expect((await shownOn(matrix, 'to Matrix')).name).toBe('Web Visitor');
  await matrix.say('from Matrix');
  await expect.poll(() => site.web.texts('lobby')).toEqual(['to Matrix', 'from Matrix']);
  expect((await running.kill('SIGTERM')).code).toBe(0);
}

test('the file from `npm pack`, installed as a global command, serves its page and bridges Matrix', async () => {
  const folder = scratchFolder();
  await run('.', ['npm', 'pack', '--silent', '--pack-destination', folder]);
  await npmInstall(folder, '--global', '--prefix', folder, `./${readdirSync(folder)[0]}`);
  const installed = join(folder, 'lib/node_modules/roomspan');
  const shipped = ['LICENSE', 'config/demo.yaml', 'deploy/roomspan.service'];
  expect(shipped.filter((file) => !existsSync(join(installed, file)))).toEqual([]);
  expect(existsSync(join(installed, 'node_modules/vitest'))).toBe(false);
  await expectWorkingBridge(join(folder, 'bin/roomspan'));
});

/** A repository of the checkout's files as they are now, committed or not. */
async function repository(): Promise<string> {
  const folder = scratchFolder();
  const listed = await run('.', ['git', 'ls-files', '-z', '-co', '--exclude-standard', '-x/node_modules', '-x/.cache']);
  for (const file of listed.split('\0').filter(existsSync)) cpSync(file, join(folder, file));
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', '-c', 'commit.gpgsign=false'];
  for (const args of ['init -q', 'add .', 'commit -qm test']) await run(folder, [...git, ...args.split(' ')]);
  return folder;
}

const TYPED = `
  import { createRelay, type Relay } from 'roomspan';
  import { defineAdapter, setting } from 'roomspan/adapter';
  import type { Side } from 'roomspan/contract';
  export const relay: Promise<Relay> = createRelay({}, { log: console });
  export const seen: Side['seen'] = async () => [{ id: '1', text: '' }];
  export default defineAdapter({
    name: 'typed',
    settings: { port: setting.port },
    open: ({ port }) => ({ port, connect: async () => ({ id: 'bot' }), async disconnect() {} }),
    methods: {
      'message.create': async (client, draft) => ({ id: draft.key, createdAt: client.port }),
      // @ts-expect-error A port is a number.
      'message.delete': async (client) => client.port.trim(),
    },
  });`;

test('a project that depends on a git URL gets the same command, the library, its types and the contract', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const others = ['vitest', '@types/node', 'zod'].map(
    (name) => `${name}@${devDependencies[name] ?? dependencies[name]}`,
  );
  await npmInstall(folder, `git+file://${await repository()}`, ...others);
  await expectWorkingBridge(join(folder, 'node_modules/.bin/roomspan'));

  writeExamples(folder);
  expect(await runNode(folder, 'embed.js')).toEqual({ code: 0, stdout: 'Hello\n', stderr: '' });
  expect(await runVitest(folder)).toEqual(TINYCHAT_PASSES);
  writeFileSync(join(folder, 'typed.ts'), TYPED);
  const options = '--noEmit --strict --skipLibCheck --module nodenext --types node'.split(' ');
  expect(await run(folder, [resolve('node_modules/.bin/tsc'), ...options, 'typed.ts'])).toBe('');
});
