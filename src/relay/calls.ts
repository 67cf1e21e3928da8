import type { Account } from '../accounts/account.js';
import { unsupported } from '../adapter/define.js';
import { ApiError } from '../protocol/errors.js';
import { type MethodName, readParams } from '../protocol/methods.js';
import type { Store } from '../store/store.js';
import type { Commands } from './commands.js';
import { present } from './reading.js';
import type { Preferences, Submitted } from './submissions.js';

export interface Answer {
  body: unknown;
  /** Stored, but not carried out yet. */
  isAsync?: boolean;
  isRepeat?: boolean;
}

type Write = 'message.create' | 'message.update' | 'message.delete';

function requireOnline(account: Account): void {
  const obstacle = account.obstacleTo();
  if (obstacle) throw new ApiError('unavailable', obstacle);
}

/** Callers may name a room in any way that the config may. */
async function withChannel<P extends { channel_id: string }>(account: Account, params: P): Promise<P> {
  const name = params.channel_id;
  const fault = account.config.configured.checkRoom(name);
  if (fault) throw new ApiError('not_found', `channel_id: ${fault}`);
  const known = account.rooms.isConfigured(name) ? account.rooms.channelOf(name) : undefined;
  return { ...params, channel_id: known ?? (await account.connection.client.resolve?.(name)) ?? name };
}

/** Routes a Satori method: writes go through the outbox, and all else straight to the adapter. */
export class Calls {
  constructor(
    private readonly store: Store,
    private readonly commands: Commands,
  ) {}

  async call(account: Account, method: MethodName, body: unknown, preferences: Preferences): Promise<Answer> {
    const { adapter } = account.config;
    if (!adapter.features.includes(method)) throw unsupported(adapter.name, method);
    switch (method) {
      case 'login.get':
        readParams(method, body);
        return { body: account.login };
      case 'message.create':
      case 'message.update':
      case 'message.delete': {
        const submitted = await this.write(account, method, body, preferences);
        const { isRepeat } = submitted;
        if ('deliveryIds' in submitted) return { body: { deliveries: submitted.deliveryIds }, isAsync: true, isRepeat };
        return { body: method === 'message.create' ? submitted.messages : {}, isRepeat };
      }
      case 'message.get': {
        const params = await withChannel(account, readParams(method, body));
        requireOnline(account);
        const message = await account.connection.call(method, params);
        return { body: await present(this.store.read, account, params.channel_id, message) };
      }
      case 'message.list': {
        const params = await withChannel(account, readParams(method, body));
        requireOnline(account);
        const page = await account.connection.call(method, params);
        const data = page.data.map((message) => present(this.store.read, account, params.channel_id, message));
        return { body: { ...page, data: await Promise.all(data) } };
      }
      default: {
        const params = readParams(method, body);
        requireOnline(account);
        return { body: (await account.connection.call(method, params)) ?? {} };
      }
    }
  }

  private async write(account: Account, method: Write, body: unknown, given: Preferences): Promise<Submitted> {
    const scoped = ({ channel_id }: { channel_id: string }): Preferences => ({
      ...given,
      idempotencyKey: given.idempotencyKey && JSON.stringify([account.name, method, channel_id, given.idempotencyKey]),
    });
    if (method === 'message.create') {
      const params = readParams(method, body);
      return this.commands.create(account, await withChannel(account, params), scoped(params));
    }
    if (method === 'message.update') {
      const params = readParams(method, body);
      return this.commands.update(account, await withChannel(account, params), scoped(params));
    }
    const params = readParams(method, body);
    return this.commands.delete(account, await withChannel(account, params), scoped(params));
  }
}
