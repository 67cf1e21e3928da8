import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { roomspan } from './command.js';

/** Saves each block of docs/guide/extending.md under the name that its first line gives. */
export function writeExamples(folder: string): void {
  const blocks = readFileSync('docs/guide/extending.md', 'utf8').matchAll(/```\w+\n((?:\/\/|#) ([\w.]+).*?)```/gs);
  for (const [, text, name] of blocks) writeFileSync(join(folder, name), text);
}

export const runNode = (cwd: string, ...args: string[]) => roomspan(args, { cwd, command: [process.execPath] }).ended;

/** Runs the folder's tests as their author would. Gives those that ran, by name, with how each ended. */
export async function runVitest(folder: string) {
  const report = join(folder, 'report.json');
  await runNode(folder, 'node_modules/vitest/vitest.mjs', 'run', '--reporter=json', `--outputFile=${report}`);
  const [{ message, assertionResults }] = JSON.parse(readFileSync(report, 'utf8')).testResults;
  if (assertionResults.length === 0) throw new Error(message);
  const ran = assertionResults.filter(({ status }: any) => status !== 'skipped');
  return Object.fromEntries(ran.map((test: any) => [test.title, test.failureMessages[0] ?? test.status]));
}

/** What the contract asks of the page's adapter. */
export const TINYCHAT_PASSES = Object.fromEntries(
  [
    "brings in a person's messages in order, under their name, also with the same text",
    "posts copies in order, under the author's name, with no echo",
    'repeats an edit that it cannot make',
    'carries a long message whole',
    'bridges a room that a reload adds from then on, without reconnecting',
    'loses and repeats nothing when a reload changes the account',
    'survives a dropped connection',
    'passes on what was written while it was stopped, once and in order',
    'posts a message once when its answer is lost, also after its twin',
    'reports an online login with its features',
    'has exactly the methods that its features list',
    'names both sides of a conversation, to each other and to programs',
    'keeps the order both ways, and messages with the same text',
    'leaves plain text plain',
  ].map((title) => [title, 'passed']),
);
