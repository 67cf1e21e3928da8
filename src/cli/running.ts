import { request } from 'undici';
import { z } from 'zod';
import { failureOfNetwork, OutcomeUnknown } from '../adapter/failures.js';
import type { ListedRoom } from '../adapter/inspection.js';
import { type AccountConfig, preferred } from '../config/accounts.js';
import { type Config, localAddress } from '../config/load.js';
import { covers } from '../config/server.js';
import { singleLine } from '../markup/text.js';
import { messageOf, SetupError } from '../protocol/errors.js';
import { Bridge, Channel, ChannelType, Guild, type Login, listOf } from '../protocol/resources.js';
import { Meta } from '../protocol/signals.js';

/** Longer than the API waits for a room. */
const ANSWER_MS = 60_000;
const Fault = z.object({ code: z.string(), message: z.string() });
const Healthy = z.object({ status: z.literal('ok') });

export class MayHaveActed extends SetupError {}

/** The account may work, but the API is no way to it. */
export class OutOfReach extends SetupError {}

/** Whether a Roomspan answers at a base address. It is shown no token. */
export async function healthAt(base: string): Promise<{ isHealthy: boolean; status: number }> {
  const { statusCode, body } = await request(`${base}/health`, { signal: AbortSignal.timeout(10_000) });
  return { isHealthy: Healthy.safeParse(await body.json().catch(() => {})).success, status: statusCode };
}

/** Whatever answers at the port counts, since a relay whose store has failed still holds its connections. */
export async function isRunning({ server }: Pick<Config, 'server'>): Promise<boolean> {
  if (server.port === 0) return false;
  return healthAt(localAddress(server)).then(
    () => true,
    (error: unknown) => failureOfNetwork('', error) instanceof OutcomeUnknown,
  );
}

interface Access {
  address: string;
  headers: Record<string, string>;
}

async function callRelay<T>(
  { address, headers }: Access,
  method: string,
  params: object,
  answer: z.ZodType<T>,
): Promise<T> {
  const peer = `Roomspan at ${address}`;
  const options = { method: 'POST', headers, body: JSON.stringify(params), signal: AbortSignal.timeout(ANSWER_MS) };
  const { statusCode, body } = await request(`${address}/v1/${method}`, options).catch((error: unknown) => {
    const failure = failureOfNetwork(peer, error);
    if (failure instanceof OutcomeUnknown) throw new MayHaveActed(failure.message);
    throw new SetupError(`${messageOf(failure)}; start it with "roomspan start"`);
  });
  const json = await body.json().catch(() => {});
  const parsed = answer.safeParse(json);
  if (statusCode === 200 && parsed.success) return parsed.data;
  const fault = Fault.safeParse(json).data;
  if (!fault) throw new SetupError(`${address} answered ${statusCode}, but not as Roomspan does`);
  if (fault.code === 'unauthorized') throw new SetupError(`${peer} runs with another token than this config's`);
  throw new (fault.code === 'outcome_unknown' ? MayHaveActed : SetupError)(singleLine(fault.message));
}

/** One account of the relay that is running with a config, through its API. */
export class RunningAccount {
  private constructor(
    private readonly access: Access,
    readonly login: Login,
  ) {}

  static async reach(config: Config, account: AccountConfig, need: 'read' | 'write'): Promise<RunningAccount> {
    const { server } = config;
    const { name, platform, configured } = account;
    if (server.port === 0)
      throw new SetupError('server.port is 0, so the address of the running Roomspan is not known');
    const token = server.tokens.find((entry) => covers(entry, name) && (need === 'read' || !entry.readOnly))?.token;
    if (!token && server.tokens.length > 0)
      throw new OutOfReach(`no token in the config may ${need} through "${name}"`);
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const relay = { address: localAddress(server), headers };

    const rooms = (await callRelay(relay, 'bridge.list', {}, listOf(Bridge))).data.flatMap((bridge) => bridge.rooms);
    const idOf = (other: AccountConfig) =>
      rooms.find((room) => room.account === other.name)?.user_id ?? other.configured.selfId?.(other.name);
    const alike = config.accounts.filter((other) => other.platform === platform);
    const sharing = alike.filter((other) => idOf(other) === idOf(account));
    const served = preferred(sharing, (other) => other);
    if (served !== account || (sharing.length > 1 && !idOf(account))) {
      throw new OutOfReach(`the API cannot tell "${name}" from another account with the same login`);
    }
    const login = (await callRelay(relay, 'meta', {}, Meta)).logins.find(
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
    const named = { ...headers, 'satori-platform': platform, 'satori-user-id': login.user.id };
    return new RunningAccount({ ...relay, headers: named }, login);
  }

  call<T>(method: string, params: object, answer: z.ZodType<T>): Promise<T> {
    return callRelay(this.access, method, params, answer);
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
