import { pino } from 'pino';
import { z } from 'zod';
import type { RootLogger } from '../accounts/accounts.js';
import type { Logger } from '../base/logger.js';
import { LOG_LEVELS, type LogLevel } from '../config/schema.js';

const Entry = z.object({ level: z.string(), time: z.string(), account: z.string().optional(), msg: z.string() });

function readableLine(json: string): string {
  const { level, time, account, msg } = Entry.parse(JSON.parse(json));
  // A platform's error text must not steer the terminal.
  const text = msg.replace(/\p{Cc}/gu, ' ');
  return `${new Date(time).toTimeString().slice(0, 8)} ${level.padEnd(5)} ${account ? `${account}: ` : ''}${text}\n`;
}

/** Logs to standard error: plain lines on a terminal, JSON otherwise. The level holds for its children too. */
export function createLog(): RootLogger & { setLevel(level: LogLevel): void } {
  const { stderr } = process;
  // A log file on a full disk must not end the process.
  stderr.on('error', () => {});
  const root = pino(
    {
      level: 'debug',
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write: (json) => void stderr.write(stderr.isTTY ? readableLine(json) : json) },
  );
  let lowest: LogLevel = 'info';
  const filtered = (target: Logger): Logger => {
    const at = (level: LogLevel) => (message: string) => {
      if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(lowest)) target[level](message);
    };
    return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  };
  return {
    ...filtered(root),
    child: (bindings) => filtered(root.child(bindings)),
    setLevel(level) {
      lowest = level;
    },
  };
}
