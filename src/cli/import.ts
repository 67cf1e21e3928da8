import { basename, dirname, join, resolve } from 'node:path';
import { SetupError } from '../base/errors.js';
import { ConfigError } from '../config/problems.js';
import { singleLine } from '../markup/text.js';
import { convert } from '../matterbridge/convert.js';
import { readMatterbridgeFile } from '../matterbridge/file.js';
import { write } from '../matterbridge/output.js';
import { Report } from '../matterbridge/report.js';
import { counted } from './check.js';
import { addToEnvFile, takenVariables } from './env.js';
import { DEFAULT_CONFIG, savePrivately } from './files.js';

export async function importMatterbridge(file: string, options: { output?: string; force?: boolean }): Promise<void> {
  const path = resolve(options.output ?? DEFAULT_CONFIG);
  if (path === resolve(file)) throw new SetupError(`${file} would replace itself; pass --output`);
  const report = new Report();
  const conversion = await convert(readMatterbridgeFile(file, report), process.env, report).catch((error: unknown) => {
    throw error instanceof SetupError ? new ConfigError([{ file, cause: error.message }]) : error;
  });
  const { accounts, bridges } = conversion;
  if (bridges.size === 0) {
    throw new SetupError(
      [`${file} has no enabled gateway with a room that Roomspan can join`, ...report.lines()].join('\n'),
    );
  }
  const envFile = join(dirname(path), '.env');
  const { config, env } = write(conversion, takenVariables(envFile));
  const heading = [`Imported from ${singleLine(basename(file))}. The secrets are in .env.`, ...report.lines()];
  savePrivately(path, `${heading.map((line) => `# ${line}`.trim()).join('\n')}\n\n${config}`, options.force);
  console.log(`Wrote ${path}, with ${counted(accounts.size, 'account')} and ${counted(bridges.size, 'bridge')}`);
  if (env.length > 0) addToEnvFile(envFile, env);
  if (env.length > 0) console.log(`Added ${counted(env.length, 'secret')} to ${envFile}`);
  console.log(
    [...report.lines(), '', 'Stop matterbridge before you start Roomspan, or all will cross twice.'].join('\n'),
  );
}
