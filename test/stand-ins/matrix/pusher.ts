import { setTimeout } from 'node:timers/promises';

/** Sends events to the application service, one transaction at a time, each until it is answered with 200. */
export class Pusher {
  readonly acknowledged: any[][] = [];
  isStopped = false;
  /** As Synapse can with a transaction that it makes just as it has caught up. */
  overlooksNext = false;
  private count = 0;
  private queue: any[] = [];
  private isBusy = false;

  constructor(private readonly registration: { url: string; hs_token: string }) {}

  get isIdle(): boolean {
    return !this.isBusy;
  }

  add(event: object): void {
    if (this.overlooksNext) {
      this.overlooksNext = false;
      this.count++;
      return;
    }
    this.queue.push(event);
    if (!this.isBusy) void this.run();
  }

  notice(event: object): void {
    this.call('PUT', 'transactions/ephemeral', { events: [], ephemeral: [event] }).catch(() => {});
  }

  call(method: string, path: string, body: object): Promise<Response> {
    const { url, hs_token } = this.registration;
    const headers = { authorization: `Bearer ${hs_token}`, 'content-type': 'application/json' };
    return fetch(`${url}/_matrix/app/v1/${path}`, { method, headers, body: JSON.stringify(body) });
  }

  private async run(): Promise<void> {
    this.isBusy = true;
    while (this.queue.length > 0 && !this.isStopped) {
      const events = this.queue.splice(0, 100);
      const address = `transactions/${this.count++}`;
      const put = () => this.call('PUT', address, { events });
      while (!this.isStopped && !(await put().catch(() => undefined))?.ok) await setTimeout(100);
      this.acknowledged.push(events);
    }
    this.isBusy = false;
  }
}
