import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { inject, onTestFinished } from 'vitest';
import { eventually } from './basics.js';

export const COMMAND = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

const provided = inject as (name: 'bundledCommand') => string | undefined;

/** The built command, or else `command`, as a process of its own. */
export function roomspan(args: string[], options: { cwd?: string; env?: object; command?: string[] } = {}) {
  const { cwd, env, command = [process.execPath, provided('bundledCommand') ?? COMMAND] } = options;
  const child = spawn(command[0], [...command.slice(1), ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const kill = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await kill('SIGKILL')));
  const listening = () =>
    eventually(() => {
      if (child.exitCode !== null) throw new Error(`roomspan ended: ${output.stderr}`);
      return /listening on (\S+)/.exec(output.stdout)?.[1];
    });
  return { pid: child.pid, output, ended, kill, listening };
}

export async function startProcess(installed: { file: string; ready(): Promise<unknown> }, env?: object) {
  const running = roomspan(['start', '--config', installed.file], { env });
  await running.listening();
  await installed.ready();
  return running;
}
