import { Unavailable } from '../base/failures.js';

/** Nothing happened: another node has the account, or is about to. */
export class NotOwner extends Unavailable {
  constructor() {
    super('the account is moving to another node');
  }
}

/** One node's right to an account, from when it takes it. Once it has ended it never holds again. */
export class Tenure {
  static readonly SOLE = new Tenure(true);
  static readonly NONE = new Tenure(false);

  constructor(
    private held: boolean,
    private readonly confirmSession?: () => Promise<void>,
  ) {}

  get isHeld(): boolean {
    return this.held;
  }

  /** Enough inside a transaction, which runs in the session that holds the node's lock. */
  require(): void {
    if (!this.held) throw new NotOwner();
  }

  /** Call it just before the platform is called. A node that was frozen or cut off finds out here. */
  async confirm(): Promise<void> {
    if (this.held) await this.confirmSession?.();
    this.require();
  }

  end(): void {
    this.held = false;
  }
}
