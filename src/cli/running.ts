import type { z } from 'zod';
import type { ListedRoom } from '../adapter/inspection.js';
import { SetupError } from '../base/errors.js';
import { type AccountConfig, preferred } from '../config/accounts.js';
import type { Config } from '../config/load.js';
import { covers } from '../config/server.js';
import { Bridge, Channel, ChannelType, Guild, type Login, listOf } from '../protocol/resources.js';
import { Meta } from '../protocol/signals.js';
import { RelayApi } from './relay-api.js';
import { OutOfReach, relayAddress } from './whereabouts.js';

/** One account of the relay that is running with a config, through its API. */
export class RunningAccount {
  private constructor(
    private readonly api: RelayApi,
    readonly login: Login,
  ) {}

  static async reach(config: Config, account: AccountConfig, need: 'read' | 'write'): Promise<RunningAccount> {
    const { server } = config;
    const { name, platform, configured } = account;
    const token = server.tokens.find((entry) => covers(entry, name) && (need === 'read' || !entry.readOnly))?.token;
    if (!token && server.tokens.length > 0)
      throw new OutOfReach(`no token in the config may ${need} through "${name}"`);
    const relay = new RelayApi(await relayAddress(config), token);

    const rooms = (await relay.call('bridge.list', {}, listOf(Bridge))).data.flatMap((bridge) => bridge.rooms);
    const idOf = (other: AccountConfig) =>
      rooms.find((room) => room.account === other.name)?.user_id ?? other.configured.selfId?.(other.name);
    const alike = config.accounts.filter((other) => other.platform === platform);
    const sharing = alike.filter((other) => idOf(other) === idOf(account));
    const served = preferred(sharing, (other) => other);
    if (served !== account || (sharing.length > 1 && !idOf(account))) {
      throw new OutOfReach(`the API cannot tell "${name}" from another account with the same login`);
    }
    const login = (await relay.call('meta', {}, Meta)).logins.find(
      ({ platform: its, user }) =>
        its === platform &&
        (idOf(account) ? user?.id === idOf(account) : !alike.some((other) => idOf(other) === user?.id)),
    );
    if (!login?.user) {
      const why = configured.selfId?.(name)
        ? 'was started with another config'
        : 'has not connected it yet; see its log';
      throw new SetupError(`the Roomspan at ${relay.address} has no login for "${name}": it ${why}`);
    }
    const named = { 'satori-platform': platform, 'satori-user-id': login.user.id };
    return new RunningAccount(new RelayApi(relay.address, token, named), login);
  }

  call<T>(method: string, params: object, answer: z.ZodType<T>): Promise<T> {
    return this.api.call(method, params, answer);
  }

  /** Undefined if the platform lists none. */
  async rooms(): Promise<ListedRoom[] | undefined> {
    if (!['guild.list', 'channel.list'].every((method) => this.login.features?.includes(method))) return undefined;
    const found: ListedRoom[] = [];
    for (const guild of await this.all('guild.list', {}, Guild)) {
      for (const { id, name, type } of await this.all('channel.list', { guild_id: guild.id }, Channel)) {
        if (type === ChannelType.text)
          found.push({ id, name: [...new Set([guild.name, name])].filter(Boolean).join('/') });
      }
    }
    return found;
  }

  private async all<T>(method: string, params: object, item: z.ZodType<T>): Promise<T[]> {
    const items: T[] = [];
    let next: string | undefined;
    do {
      const page = await this.call(method, { ...params, next }, listOf(item));
      items.push(...page.data);
      next = page.next === next ? undefined : page.next;
    } while (next);
    return items;
  }
}
