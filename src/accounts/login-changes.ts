import { type Login, LoginStatus } from '../protocol/resources.js';
import type { Account } from './account.js';

/** What clients are told of a login. They know one only by its platform and user. */
export interface LoginChange {
  account: Account;
  type: 'login-added' | 'login-updated' | 'login-removed';
  login: Login;
}

/** An outage is an update, since some clients never take back a login that was removed. */
export function changesOf(account: Account, before: Login): LoginChange[] {
  const { login } = account;
  if (before.user?.id === login.user?.id) return [{ account, type: 'login-updated', login }];
  const added: LoginChange = { account, type: 'login-added', login };
  return before.user ? [{ account, type: 'login-removed', login: before }, added] : [added];
}

function isSameLogin({ login: one }: Account, { login: other }: Account): boolean {
  return one.sn === other.sn && one.platform === other.platform && one.user?.id === other.user?.id;
}

/** From the accounts that the API served before a reload to those that it serves now. */
export function changesBetween(before: Account[], after: Account[]): LoginChange[] {
  const onlyIn = (these: Account[], those: Account[]) =>
    these.filter((one) => !those.some((other) => isSameLogin(one, other)));
  return [
    ...onlyIn(before, after).map(
      (account): LoginChange => ({
        account,
        type: 'login-removed',
        login: { ...account.login, status: LoginStatus.offline },
      }),
    ),
    ...onlyIn(after, before).map((account): LoginChange => ({ account, type: 'login-added', login: account.login })),
  ];
}
