import { Refused, Rest } from '../../src/kit/index.js';
import { isSnowflake } from './settings.js';

export const PEER = 'Bifrost';

/** History was asked for a time before the channel was made, or in the future. */
export class OutOfRange extends Refused {}

/** The server reads any text as some number, so only a real id is let into a path. */
export function checked(id: string): string {
  if (isSnowflake(id)) return id;
  throw new Refused('not_found', 'that is not a Bifrost id');
}

export function bifrostRest(base: string): Rest {
  return new Rest({
    peer: PEER,
    base,
    failure({ status, body }, detail) {
      if (status === 410) return new Refused('not_found', `${PEER} has nothing with that id`);
      // Bad input gives 500 too, but as a list of sentences. A fault of the database is an object.
      const isRefusal = status === 500 && Array.isArray(body) && body.every((line) => typeof line === 'string');
      if (!isRefusal) return undefined;
      const Refusal = detail.includes('earliest acceptable timestamp') ? OutOfRange : Refused;
      return new Refusal('bad_request', `${PEER} refused: ${detail}`);
    },
  });
}
