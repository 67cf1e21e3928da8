import type { Posted } from '../../adapter/contract.js';
import { Recent } from '../../base/recent.js';
import { Answers } from '../transport/answers.js';

/** A message of the account's own identity. `mark` is what a send is known by: a nonce, or else its text. */
interface Echo extends Posted {
  channel: string;
  mark: string;
}

/** For platforms that tell the id of a sent message only by its echo. */
export class Echoes {
  private readonly answers: Answers<Echo>;
  private readonly unclaimed = new Recent<Echo>(200);

  constructor(peer: string) {
    this.answers = new Answers(peer);
  }

  /** As `Answers.ask`. `send` may be a call that fails, and the echo may come before it has ended. */
  async post(channel: string, mark: string, send: () => unknown, ended: AbortSignal | undefined): Promise<Posted> {
    const isIt = (echo: Echo) => echo.channel === channel && echo.mark === mark;
    const { id, createdAt } = await this.answers.ask(send, isIt, ended);
    return { id, createdAt };
  }

  /** Call it as the frame arrives, and not from the room's inbox, which may be waiting for this very send. */
  heard(echo: Echo): void {
    if (!this.answers.settle(echo)) this.unclaimed.set(`${echo.channel} ${echo.id}`, echo);
  }

  /** For `findPosted`: those that came when nobody was waiting any more. */
  late(channel: string, mark: string): Posted[] {
    const matching = [...this.unclaimed.values()].filter((echo) => echo.channel === channel && echo.mark === mark);
    return matching.map(({ id, createdAt }) => ({ id, createdAt }));
  }
}
