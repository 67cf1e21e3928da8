import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { onTestFailed, onTestFinished } from 'vitest';
import { eventually } from '../support/basics.js';
import { COMMAND } from '../support/command.js';

export const [ENTER, DOWN, CTRL_C] = ['\r', '\x1b[B', '\x03'];

const IN_PTY = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

/** The built command in a pseudo-terminal. */
export function inTerminal(args: string[], cwd: string) {
  const sized = ['sh', '-c', 'stty cols 120 rows 40; exec "$@"', 'sh', process.execPath, COMMAND, ...args];
  const child = spawn(process.env.PYTHON ?? 'python3', ['-c', IN_PTY, ...sized], {
    cwd,
    env: { ...process.env, TERM: 'xterm' },
  });
  let [output, read] = ['', 0];
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  const screen = () => stripVTControlCharacters(output);
  onTestFinished(() => void child.kill('SIGKILL'));
  onTestFailed(() => void process.stderr.write(screen()));
  /** Waits for a text that comes after the one waited for before. */
  const shows = async (text: string) => {
    await eventually(() => screen().includes(text, read));
    read = screen().indexOf(text, read) + text.length;
  };
  const answer = async (question: string, keys: string) => {
    await shows(question);
    child.stdin.write(keys);
  };
  return { screen, shows, answer, ended: once(child, 'close').then(([code]) => code) };
}
