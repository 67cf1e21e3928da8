import { z } from 'zod';
import { OutcomeUnknown, Refused, Rest, Unavailable } from '../../src/kit/index.js';

const PEER = "Dino's REST server";

/** Failures come with HTTP 200, in one of two shapes. */
const Crashed = z.object({ status_code: z.literal(500) });
const Declined = z.object({ data: z.object({ status: z.literal('FAIL') }) });

/** The REST server, which is a process of its own and asks for no credentials. */
export class Api {
  private readonly rest: Rest;

  constructor(base: string) {
    this.rest = new Rest({
      peer: PEER,
      base,
      failure({ status, body }, detail) {
        if (status === 404) return new Unavailable(`${PEER} is not at api_url; it has a port of its own`);
        if (Crashed.safeParse(body).success) return new OutcomeUnknown(`${PEER} failed: ${detail}`);
        return Declined.safeParse(body).success ? new Refused('bad_request', `${PEER} refused: ${detail}`) : undefined;
      },
    });
  }

  /** Even a GET takes its parameters as JSON. */
  async read<T>(path: string, json: object, data: z.ZodType<T>): Promise<T> {
    return (await this.rest.call('GET', path, z.object({ data }), { json })).data;
  }

  /** A success means only that the work has been scheduled. */
  async order(method: string, path: string, json: object): Promise<void> {
    await this.rest.call(method, path, z.object({ status_code: z.literal(200) }), { json });
  }
}
