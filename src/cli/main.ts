#!/usr/bin/env node
import { Command } from 'commander';
import { SetupError } from '../base/errors.js';
import { listAdapters } from './adapters.js';
import { check } from './check.js';
import { DEFAULT_CONFIG, version } from './files.js';
import { writeRegistration } from './registration.js';

const configOption = ['-c, --config <file>', `the config file (default: ./${DEFAULT_CONFIG})`] as const;

const program = new Command('roomspan').description('Joins chat rooms on different platforms into one conversation.');
program.version(version);

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

program
  .command('init')
  .description('set up a bridge by answering questions, or with --platform and --room')
  .option(...configOption)
  .option('--platform <name>', 'a platform to bridge, such as discord; repeat it; nothing is asked then', collect)
  .option('--room <account/channel>', 'a room of the bridge; repeat it', collect)
  .option('--set <account.key=value>', 'a setting, also server.key=value; secrets are read from variables too', collect)
  .option('--registration-url <url>', 'the address at which a Matrix homeserver reaches Roomspan')
  .option('--force', 'replace a config and a registration that exist')
  .action(async (options: object) => (await import('./init/index.js')).init(options));

program
  .command('start')
  .description('run the relay; without a config file, run a demo of two local rooms')
  .option(...configOption)
  .action(async (options: { config?: string }) => (await import('./start.js')).start(options));

program
  .command('check')
  .description('validate the config file without connecting')
  .option(...configOption)
  .action(check);

program
  .command('doctor')
  .description('say for each account and room what works, and how to mend the rest')
  .option(...configOption)
  .option('--json', 'print an array of { subject, status, text }')
  .action(async (options: object) => (await import('./doctor.js')).doctor(options));

program
  .command('rooms')
  .description("list an account's rooms, as a bridge names them")
  .argument('<account>', 'the name of the account in the config file')
  .option(...configOption)
  .option('--json', 'print an array of { room, name }')
  .action(async (account: string, options: object) => (await import('./rooms.js')).listRooms(account, options));

program
  .command('send')
  .description('post text in a room through the running relay, which bridges it')
  .argument('<room>', 'account/channel')
  .argument('[text...]', 'without it, standard input is sent')
  .option(...configOption)
  .option('--as <name>', 'the name to post under')
  .option('--json', 'print the array of messages that the API answers with')
  .action(async (room: string, words: string[], options: object) =>
    (await import('./send.js')).send(room, words, options),
  );

program
  .command('status')
  .description('ask the running relay how it is; exit 0 if all is well, 2 if not, 1 if it cannot be asked')
  .option(...configOption)
  .option('--json', 'print every node, account, bridge and room')
  .action(async (options: object) => (await import('./status.js')).showStatus(options));

program
  .command('adapters')
  .description('list the adapters and what they can do')
  .option('--json', 'print an array of { name, features, verified }')
  .action(listAdapters);

program
  .command('registration')
  .description("write the registration file for a Matrix account's homeserver")
  .argument('<account>', 'the name of the account in the config file')
  .option(...configOption)
  .option('-o, --output <file>', 'where to write, or - to print (default: <account>-registration.yaml by the config)')
  .option('--url <url>', 'the address at which the homeserver reaches Roomspan')
  .option('--force', 'replace a file that has other content')
  .action(writeRegistration);

program
  .command('import')
  .description("turn another bridge's config into Roomspan's")
  .command('matterbridge')
  .description('write an equivalent config and .env, and list what cannot be carried over')
  .argument('<file>', "matterbridge's config, in TOML, JSON or YAML")
  .option('-o, --output <file>', `where to write (default: ./${DEFAULT_CONFIG}); the .env goes beside it`)
  .option('--force', 'replace a config that has other content')
  .action(async (file: string, options: object) => (await import('./import.js')).importMatterbridge(file, options));

program
  .command('backup')
  .description('copy the SQLite database, also while the relay runs')
  .argument('<file>', 'where to write the copy')
  .option(...configOption)
  .option('--force', 'replace the file if it exists')
  .action(async (file: string, options: object) => (await import('./backup.js')).backup(file, options));

program
  .command('migrate')
  .description("move the config's SQLite database into an empty PostgreSQL database; stop the relay first")
  .requiredOption('--to <address>', 'postgres://user@host/database; the password can be in it, or in PGPASSWORD')
  .option(...configOption)
  .action(async (options: { to: string }) => (await import('./migrate.js')).migrate(options));

const queue = program.command('queue').description('show what waits for each room, skip the first of it, or purge it');
const roomArgument = 'account/channel, as the list or the config names it';

queue
  .command('list', { isDefault: true })
  .description('list the rooms for which something waits, and why; with a room, list its deliveries')
  .argument('[room]', roomArgument)
  .option(...configOption)
  .option('--next <id>', 'the deliveries after this one')
  .option('--json', 'print what queue.list answers')
  .action(async (room: string | undefined, options: object) => (await import('./queue.js')).listQueue(room, options));

queue
  .command('skip')
  .description("make the room's first waiting delivery a dead letter")
  .argument('<room>', roomArgument)
  .option(...configOption)
  .action(async (room: string, options: object) => (await import('./queue.js')).skipFirst(room, options));

queue
  .command('purge')
  .description('drop all that waits for the room, except deletions')
  .argument('<room>', roomArgument)
  .option(...configOption)
  .action(async (room: string, options: object) => (await import('./queue.js')).purgeLane(room, options));

const deadLetters = program.command('dead-letters').description('list, retry or drop what a platform has refused');

deadLetters
  .command('list', { isDefault: true })
  .description('list them, with their causes')
  .option(...configOption)
  .option('--json', 'print an array, with the whole content')
  .action(async (options: object) => (await import('./dead-letters.js')).listDeadLetters(options));

for (const [act, description] of [
  ['retry', 'queue them again'],
  ['drop', 'delete them'],
] as const) {
  deadLetters
    .command(act)
    .description(description)
    .argument('[ids...]', 'as the list shows them')
    .option(...configOption)
    .option('--all', 'all of them')
    .action(async (ids: string[], options: object) =>
      (await import('./dead-letters.js')).changeDeadLetters(act, ids, options),
    );
}

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof SetupError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
