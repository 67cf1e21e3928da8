import { randomBytes } from 'node:crypto';
import type { Question } from '../../adapter/guide.js';
import { type Finding, finding, type Inspection } from '../../adapter/inspection.js';
import { SetupError } from '../../base/errors.js';
import { isRefusal } from '../../base/failures.js';
import { type AccountConfig, readAccount } from '../../config/accounts.js';
import { Checker } from '../../config/checker.js';
import { Secret, variableFor } from '../../config/write.js';
import { asFailure, inspectAccount } from '../inspect.js';
import type { Platform } from './platforms.js';

const LOOKS_SECRET = /token|password|secret|key/;

export const newSecret = () => randomBytes(32).toString('hex');

/** For settings that are in no file yet. */
export const newChecker = (): Checker => new Checker('init', { data: undefined, lineOf: () => 0 });

/** Turns dotted keys into sections. */
export function nested(entries: Iterable<[string, unknown]>): Record<string, unknown> {
  const sections = new Map<string, [string, unknown][]>();
  const values = new Map<string, unknown>();
  for (const [path, value] of entries) {
    const [key = '', below] = path.split(/\.(.*)/s);
    if (below !== undefined) sections.set(key, [...(sections.get(key) ?? []), [below, value]]);
    values.set(key, below === undefined ? value : nested(sections.get(key) ?? []));
  }
  return Object.fromEntries(values);
}

/** An account while its settings are being gathered. */
export class Draft {
  readonly name: string;
  readonly replies = new Map<string, string>();
  rooms: string[] = [];

  constructor(readonly platform: Platform) {
    this.name = platform.guide.account ?? platform.guide.name;
  }

  /** Each is judged only when its turn comes, by the replies until then. */
  *openQuestions(): Generator<Question> {
    for (const question of this.platform.guide.questions) {
      if (!this.replies.has(question.key) && question.when?.(Object.fromEntries(this.replies)) !== false)
        yield question;
    }
  }

  variableOf({ key }: Question): string {
    return variableFor([this.name, key]);
  }

  /** A secret that needs no asking. */
  secretFor(question: Question, variables: ReadonlyMap<string, string>): string | undefined {
    const given = question.secret && variables.get(this.variableOf(question));
    return given || (question.secret === 'generated' ? newSecret() : undefined);
  }

  faultOf(key: string, value: string): string | undefined {
    const { error } = this.platform.adapter.settings.safeParse(nested([...this.replies, [key, value]]));
    return error?.issues.find(({ path }) => path.join('.') === key)?.message;
  }

  /** With `hiding`, the secrets are marked for .env. */
  settings(hiding = false): Record<string, unknown> {
    const { adapter, guide } = this.platform;
    const entries = [...this.replies].map(([key, value]): [string, unknown] => [
      key,
      hiding && LOOKS_SECRET.test(key) ? new Secret(value) : value,
    ]);
    const hosted = guide.hosting?.settings(this.rooms.length > 0 ? this.rooms : [guide.hosting.usualRoom]);
    return { adapter: adapter.name, ...hosted, ...nested(entries) };
  }

  async read(): Promise<AccountConfig> {
    if (this.replies.has('adapter')) throw new SetupError(`${this.name}.adapter follows from the platform`);
    const checker = newChecker();
    return (await readAccount(checker, this.name, this.settings())) ?? checker.fail();
  }

  async inspect(isRunning: boolean): Promise<{ findings: Finding[]; inspection?: Inspection }> {
    const account = await this.read();
    try {
      const inspection = await inspectAccount(account, isRunning);
      if (inspection) return { inspection, findings: inspection.findings };
      return {
        findings: account.configured.inspect ? [finding.unchecked('its login, since a Roomspan is running')] : [],
      };
    } catch (error) {
      if (!account.configured.registration || !isRefusal(error, 'forbidden')) return { findings: asFailure(error) };
      return {
        findings: [finding.ok('the server answers, and will know the account once its registration is installed')],
      };
    }
  }
}
