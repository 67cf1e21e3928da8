import { finding } from '../adapter/inspection.js';
import { SetupError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { singleLine } from '../markup/text.js';
import { counted, warningsOf } from './check.js';
import { about, checkAccount, checkServer, type Entry } from './checkup.js';
import { DEFAULT_CONFIG } from './files.js';
import { hasFailed } from './inspect.js';
import { isRunning } from './whereabouts.js';

async function examine(file: string): Promise<Entry[]> {
  const config = await loadConfig(file);
  const runs = await isRunning(config);
  const parts = await Promise.all([
    checkServer(config),
    ...config.accounts.map((account) => checkAccount(config, account, runs)),
  ]);
  return [
    ...about('config', [finding.ok(`${file} is valid`), ...warningsOf(config).map(finding.warning)]),
    ...parts.flat(),
  ];
}

function print(entries: Entry[]): void {
  for (const [index, { subject, status, text }] of entries.entries()) {
    if (subject !== entries[index - 1]?.subject) console.log(singleLine(subject));
    console.log(`  ${(status === 'failed' ? 'FAILED' : status).padEnd(10)}${singleLine(text)}`);
  }
  const count = (sought: Entry['status']) => entries.filter(({ status }) => status === sought).length;
  console.log(`\n${count('failed')} failed, ${counted(count('warning'), 'warning')}, ${count('unchecked')} unchecked`);
}

export async function doctor({
  config: file = DEFAULT_CONFIG,
  json,
}: {
  config?: string;
  json?: boolean;
}): Promise<void> {
  const entries = await examine(file).catch((error: unknown) => {
    if (!(error instanceof SetupError)) throw error;
    return about('config', error.message.split('\n').map(finding.failed));
  });
  if (json) console.log(JSON.stringify(entries, null, 2));
  else print(entries);
  if (hasFailed(entries)) process.exitCode = 1;
}
