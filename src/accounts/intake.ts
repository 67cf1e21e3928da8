import type { Client, Context, Incoming } from '../adapter/contract.js';
import type { HistoryReader, Position } from '../adapter/history.js';
import { Unavailable } from '../base/failures.js';
import { Cursors } from '../kit/history/cursors.js';
import { CatchUp } from './catch-up.js';
import { Inbox } from './inbox.js';

type IntakeContext = Pick<
  Context,
  'emit' | 'log' | 'stopped' | 'state' | 'lost' | 'bridged' | 'isBridged' | 'onUnbridged' | 'catchUpLimit'
>;

/** The way into the core for one account's events: its inbox and, if the adapter offers history, its catching up. */
export class AccountIntake {
  private readonly inbox: Inbox;
  private cursors: Cursors<unknown> | undefined;
  private catchUp: CatchUp | undefined;

  constructor(private readonly context: IntakeContext) {
    this.inbox = new Inbox(context);
    context.onUnbridged((room) => this.catchUp?.forget(room));
  }

  /** Call it before the client connects. */
  beginSession(history: HistoryReader | undefined, ended: AbortSignal): void {
    if (!history) return;
    this.cursors ??= new Cursors(this.context, history.cursor);
    this.catchUp = new CatchUp(this.context, history, this.cursors, this.inbox, ended);
  }

  join(client: Client, room: string, ended: AbortSignal): Promise<void> {
    const join = async () => client.join?.(room, ended);
    // A join that outlasts its session must not take the next session's turn.
    return this.catchUp && !ended.aborted ? this.catchUp.join(room, join) : join();
  }

  /** Call it when the rooms have had their time to be joined. */
  endFirstJoins(): void {
    this.catchUp?.stopExpecting();
  }

  /** Call it once the session has ended and the client has disconnected. */
  async drain(): Promise<void> {
    await this.inbox.drained();
    await this.cursors?.save();
  }

  receive(room: string, event: Incoming): Promise<void> {
    return this.inbox.add(room, event) ?? this.dropped(room);
  }

  receiveMessage(room: string, position: Position | undefined, message: Incoming): Promise<void> {
    if (!this.catchUp) return this.receive(room, message);
    return this.catchUp.addMessage(room, position, message) ?? this.dropped(room);
  }

  readHistory(room: string): void {
    void this.catchUp?.refresh(room);
  }

  /** Never resolves, so that the adapter does not acknowledge the event. */
  private dropped(room: string): Promise<void> {
    const { isBridged, catchUpLimit, lost } = this.context;
    if (isBridged(room) && catchUpLimit > 0 && this.catchUp?.interrupt(room))
      lost(new Unavailable('too many events wait to be stored; the rest will be read from history'));
    return new Promise(() => {});
  }
}
