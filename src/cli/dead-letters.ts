import { SetupError } from '../base/errors.js';
import { OPERATOR } from '../config/server.js';
import { shorten, singleLine } from '../markup/text.js';
import { Counted, type DeadLetter, type DeadLetterChoice, DeadLetterPage } from '../protocol/dead-letters.js';
import { DeadLetters } from '../relay/api/dead-letters.js';
import { type WaysTo, withStoredData } from './stored-data.js';

interface Options {
  config?: string;
  json?: boolean;
  all?: boolean;
}

const WAYS: WaysTo<Pick<DeadLetters, 'list' | 'retry' | 'drop'>> = {
  inStore: (store) => new DeadLetters(store, ({ tell }, room) => tell({ of: 'work', ...room })),
  throughApi: (api) => ({
    list: (_scope, next) => api.call('dead_letter.list', { next }, DeadLetterPage),
    retry: async (_scope, choice) => (await api.call('dead_letter.retry', choice, Counted)).count,
    drop: async (_scope, choice) => (await api.call('dead_letter.drop', choice, Counted)).count,
  }),
};

export async function listDeadLetters(options: Options): Promise<void> {
  const letters: DeadLetter[] = [];
  await withStoredData(options.config, WAYS, async (deadLetters) => {
    let next: string | undefined;
    do {
      const page = await deadLetters.list(OPERATOR, next);
      letters.push(...page.data);
      next = page.next;
    } while (next);
  });
  if (options.json) return console.log(JSON.stringify(letters, null, 2));
  if (letters.length === 0) console.log('There are no dead letters.');
  for (const { id, failed_at, account, channel_id, action, content, cause } of letters) {
    const what = content === undefined ? action : `${action} "${shorten(singleLine(content), 60)}"`;
    console.log(singleLine(`${id} ${new Date(failed_at).toISOString()} ${account}/${channel_id} ${what}: ${cause}`));
  }
}

export async function changeDeadLetters(act: 'retry' | 'drop', ids: string[], options: Options): Promise<void> {
  if (ids.length > 0 === Boolean(options.all))
    throw new SetupError('name the dead letters by their ids, or pass --all');
  const choice: DeadLetterChoice = options.all ? { all: true } : { ids };
  const count = await withStoredData(options.config, WAYS, (deadLetters) => deadLetters[act](OPERATOR, choice));
  console.log(`${count} ${act === 'retry' ? 'queued again' : 'dropped'}`);
}
