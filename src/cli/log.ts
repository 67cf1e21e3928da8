import { pino } from 'pino';
import { z } from 'zod';
import type { RootLogger } from '../accounts/accounts.js';

const Entry = z.object({ level: z.string(), time: z.string(), account: z.string().optional(), msg: z.string() });

function readableLine(json: string): string {
  const { level, time, account, msg } = Entry.parse(JSON.parse(json));
  // A platform's error text must not steer the terminal.
  const text = msg.replace(/\p{Cc}/gu, ' ');
  return `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${account ? `${account}: ` : ''}${text}\n`;
}

/** Logs to standard error: plain lines on a terminal, JSON otherwise. */
export function createLog(): RootLogger {
  const { stderr } = process;
  // A log file on a full disk must not end the process.
  stderr.on('error', () => {});
  return pino(
    { base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (json) => void stderr.write(stderr.isTTY ? readableLine(json) : json) },
  );
}
