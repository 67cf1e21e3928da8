import { request } from 'undici';
import { z } from 'zod';
import { messageOf, SetupError } from '../base/errors.js';
import { failureOfNetwork, OutcomeUnknown } from '../base/failures.js';
import { singleLine } from '../markup/text.js';

/** Longer than the API waits for a room. */
const ANSWER_MS = 60_000;
const Fault = z.object({ code: z.string(), message: z.string() });

export class MayHaveActed extends SetupError {}

/** The relay that is running with a config, as the commands call it. */
export class RelayApi {
  constructor(
    readonly address: string,
    private readonly token: string | undefined,
    private readonly headers: Record<string, string> = {},
  ) {}

  call<T>(method: string, params: object, answer: z.ZodType<T>): Promise<T> {
    return this.ask(`/v1/${method}`, answer, JSON.stringify(params));
  }

  /** Without a body it is a GET. */
  async ask<T>(path: string, answer: z.ZodType<T>, body?: string): Promise<T> {
    const { address, token } = this;
    const peer = `Roomspan at ${address}`;
    const headers = {
      ...this.headers,
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const options = { method: body ? 'POST' : 'GET', headers, body, signal: AbortSignal.timeout(ANSWER_MS) };
    const response = await request(address + path, options).catch((error: unknown) => {
      const failure = failureOfNetwork(peer, error);
      if (failure instanceof OutcomeUnknown) throw new MayHaveActed(failure.message);
      throw new SetupError(`${messageOf(failure)}; start it with "roomspan start"`);
    });
    const json = await response.body.json().catch(() => {});
    const parsed = answer.safeParse(json);
    if (response.statusCode === 200 && parsed.success) return parsed.data;
    const fault = Fault.safeParse(json).data;
    if (!fault) throw new SetupError(`${address} answered ${response.statusCode}, but not as Roomspan does`);
    if (fault.code === 'unauthorized') throw new SetupError(`${peer} runs with another token than this config's`);
    throw new (fault.code === 'outcome_unknown' ? MayHaveActed : SetupError)(singleLine(fault.message));
  }
}
