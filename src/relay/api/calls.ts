import { z } from 'zod';
import type { Account } from '../../accounts/account.js';
import type { AdapterMethod, Input, Output } from '../../adapter/contract.js';
import { unsupported } from '../../adapter/define.js';
import { OutcomeUnknown, RateLimited } from '../../base/failures.js';
import { pause } from '../../base/time.js';
import type { Caller } from '../../config/server.js';
import { ApiError } from '../../protocol/errors.js';
import { METHODS, type MethodName, type Params } from '../../protocol/methods.js';
import { Origin } from '../../protocol/origin.js';
import { readParams } from '../../protocol/params.js';
import type { Store } from '../../store/store.js';
import type { Intake } from '../inbound/intake.js';
import { roomContextOf } from '../room-context.js';
import type { Views } from '../routing/view.js';
import type { BridgeDirectory } from './bridges.js';
import { present } from './reading.js';
import type { Submitted } from './submissions.js';
import type { Request, Writes } from './writes.js';

/** How long a direct call sits out a platform's rate limit, which few bots would do themselves. */
const LONGEST_WAIT_MS = 5000;

const QUEUED = ['message.create', 'message.update', 'message.delete', 'reaction.create', 'reaction.delete'] as const;
type Queued = (typeof QUEUED)[number];

/** Whether a method goes through the outbox. */
export const isQueued = (method: MethodName): method is Queued => QUEUED.some((name) => name === method);

const Relayed = z.object({ _roomspan: Origin });

/** What another Roomspan passes on is taken even where the platform lacks it, and the room is told in words. */
function isRelayed(method: MethodName, body: unknown): boolean {
  const isChange = isQueued(method) || method === 'pin.create' || method === 'pin.delete';
  return isChange && Relayed.safeParse(body).success;
}

export interface Answer {
  body: unknown;
  /** Stored, but not carried out yet. */
  isAsync?: boolean;
  isRepeat?: boolean;
}

export function requireWriter(caller: Caller): void {
  if (caller.readOnly) throw new ApiError('forbidden', 'this token is read-only');
}

export async function requireOnline(account: Account): Promise<void> {
  await account.tenure.confirm();
  const obstacle = account.obstacleTo();
  if (obstacle) throw new ApiError('unavailable', obstacle);
}

/** Callers may name a room in any way that the config may. */
async function withChannel<P extends object>(account: Account, params: P): Promise<P> {
  if (!('channel_id' in params) || typeof params.channel_id !== 'string') return params;
  const name = params.channel_id;
  const fault = account.config.configured.checkRoom(name);
  if (fault) throw new ApiError('not_found', `channel_id: ${fault}`);
  const known = account.rooms.isConfigured(name) ? account.rooms.channelOf(name) : undefined;
  return { ...params, channel_id: known ?? (await account.connection.client.resolve?.(name)) ?? name };
}

async function callDirectly<M extends AdapterMethod>(account: Account, method: M, input: Input<M>): Promise<Output<M>> {
  const until = performance.now() + LONGEST_WAIT_MS;
  for (;;) {
    await requireOnline(account);
    try {
      return await account.connection.call(method, input);
    } catch (error) {
      if (error instanceof OutcomeUnknown && METHODS[method].writes) {
        throw new ApiError('outcome_unknown', `the platform may have acted: ${error.message}`);
      }
      if (!(error instanceof RateLimited) || performance.now() + error.waitMs > until) throw error;
      await pause(error.waitMs);
    }
  }
}

/** Router a Satori method: what is bridged goes through the outbox, and all else straight to the adapter. */
export class Calls {
  constructor(
    private readonly store: Store,
    private readonly views: Views,
    private readonly writes: Writes,
    private readonly intake: Intake,
    private readonly bridgeDirectory: BridgeDirectory,
  ) {}

  async call(request: Request, method: MethodName, body: unknown): Promise<Answer> {
    const { account, caller } = request;
    if (METHODS[method].writes) requireWriter(caller);
    if (!account.can(method) && !isRelayed(method, body)) throw unsupported(account.config.adapter.name, method);
    if (!isQueued(method)) return { body: (await this.answer(request, method, body)) ?? {} };
    const submitted = await this.submit(request, method, body);
    const { isRepeat } = submitted;
    if ('deliveryIds' in submitted) return { body: { deliveries: submitted.deliveryIds }, isAsync: true, isRepeat };
    return { body: method === 'message.create' ? submitted.messages : {}, isRepeat };
  }

  private async answer({ account, caller }: Request, method: Exclude<MethodName, Queued>, body: unknown) {
    const paramsOf = <M extends MethodName>(name: M) => withChannel(account, readParams(name, body));
    switch (method) {
      case 'login.get':
        await paramsOf(method);
        return account.login;
      case 'upload.create':
        throw new ApiError('bad_request', 'upload.create takes a multipart/form-data body');
      case 'bridge.list':
        return this.bridgeDirectory.listBridges(caller);
      case 'message.copies': {
        const { channel_id, message_id } = await paramsOf(method);
        return this.bridgeDirectory.listCopies({ account: account.name, channel: channel_id }, message_id, caller);
      }
      case 'message.get': {
        const params = await paramsOf(method);
        const message = await callDirectly(account, method, params);
        return present(this.store.read, this.views, await roomContextOf(account, params.channel_id), message);
      }
      case 'message.list':
      case 'pin.list': {
        const params = await paramsOf(method);
        const page = await callDirectly(account, method, params);
        const where = await roomContextOf(account, params.channel_id);
        return {
          ...page,
          data: await Promise.all(page.data.map((message) => present(this.store.read, this.views, where, message))),
        };
      }
      case 'reaction.clear': {
        const params = await paramsOf(method);
        await callDirectly(account, method, params);
        const { channel_id: channel, message_id: messageId, emoji_id: emojiId } = params;
        return this.intake.receiveAndWait(account, { type: 'reactions-cleared', channel, messageId, emojiId });
      }
      case 'pin.create':
      case 'pin.delete': {
        const { _roomspan: origin, ...params } = await paramsOf(method);
        const isAsked = origin !== undefined;
        if (!isAsked) await callDirectly(account, method, params);
        const { channel_id: channel, message_id: messageId } = params;
        const isPinned = method === 'pin.create';
        return this.intake.receiveAndWait(account, {
          type: 'pin-changed',
          channel,
          messageId,
          isPinned,
          origin,
          isAsked,
        });
      }
      case 'typing.create': {
        const params = await paramsOf(method);
        await callDirectly(account, method, params);
        return (
          account.user &&
          this.intake.receive(account, { type: 'typing', channel: params.channel_id, user: account.user })
        );
      }
      default:
        return callDirectly(account, method, await paramsOf(method));
    }
  }

  private async submit({ account, caller, preferences }: Request, method: Queued, body: unknown): Promise<Submitted> {
    const prepare = async <M extends Queued>(name: M): Promise<[Request, Params<M>]> => {
      const params = readParams(name, body);
      const { idempotencyKey: key } = preferences;
      const scoped =
        key && JSON.stringify([account.name, name, params.channel_id, key, ...(caller.name ? [caller.name] : [])]);
      const resolved = await withChannel(account, params);
      if ('message_id' in resolved && typeof resolved.message_id === 'string')
        await this.intake.waitForMessage({ account: account.name, channel: resolved.channel_id }, resolved.message_id);
      return [{ account, caller, preferences: { ...preferences, idempotencyKey: scoped } }, resolved];
    };
    switch (method) {
      case 'message.create':
        return this.writes.create(...(await prepare(method)));
      case 'message.update':
        return this.writes.update(...(await prepare(method)));
      case 'message.delete':
        return this.writes.delete(...(await prepare(method)));
      case 'reaction.create':
        return this.writes.react(...(await prepare(method)), true);
      case 'reaction.delete': {
        const [request, params] = await prepare(method);
        if ((params.user_id ?? account.user?.id) === account.user?.id) return this.writes.react(request, params, false);
        // The platform reports it as that person's own change, which is then bridged.
        await callDirectly(account, method, { ...params, _roomspan: undefined });
        return { isRepeat: false, messages: [] };
      }
    }
  }
}
