import { SetupError } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import type { AccountConfig } from '../config/accounts.js';

export function accountNamed(name: string, accounts: AccountConfig[], file: string): AccountConfig {
  const account = accounts.find((candidate) => candidate.name === name);
  if (account) return account;
  const names = accounts.map((candidate) => candidate.name);
  throw new SetupError(`${file} has no account "${name}"${suggest(name, names)}`);
}
