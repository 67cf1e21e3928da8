import { text as readAll } from 'node:stream/consumers';
import { z } from 'zod';
import { SetupError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { singleLine } from '../markup/text.js';
import { element } from '../protocol/elements.js';
import { serializeContent } from '../protocol/serialize.js';
import { accountNamed } from './accounts.js';
import { DEFAULT_CONFIG } from './files.js';
import { MayHaveActed } from './relay-api.js';
import { RunningAccount } from './running.js';

const OUTCOME_UNKNOWN = 2;
const Messages = z.array(z.looseObject({ id: z.string().optional() }));

export async function send(
  room: string,
  words: string[],
  options: { config?: string; as?: string; json?: boolean },
): Promise<void> {
  const { config: file = DEFAULT_CONFIG, as: name, json } = options;
  const [, accountName, channel_id] = /^([^/]+)\/(.+)$/.exec(room) ?? [];
  if (!accountName || !channel_id) throw new SetupError(`"${singleLine(room)}" is not of the form account/channel`);
  const config = await loadConfig(file);
  const account = accountNamed(accountName, config.accounts, file);
  const text = words.length > 0 || process.stdin.isTTY ? words.join(' ') : (await readAll(process.stdin)).trimEnd();
  if (text.trim() === '') throw new SetupError('there is no text to send; put it after the room, or on standard input');
  const content = serializeContent([...(name ? [element('author', { name })] : []), text]);
  const running = await RunningAccount.reach(config, account, 'write');
  try {
    const messages = await running.call('message.create', { channel_id, content }, Messages);
    console.log(json ? JSON.stringify(messages, null, 2) : singleLine(`Sent to ${room}`));
  } catch (error) {
    if (!(error instanceof MayHaveActed)) throw error;
    console.error(`The message may or may not have arrived: ${error.message}`);
    process.exitCode = OUTCOME_UNKNOWN;
  }
}
