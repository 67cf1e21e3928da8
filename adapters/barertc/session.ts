import {
  Answers,
  asSocketAddress,
  type Context,
  fitForLog,
  OutcomeUnknown,
  parseJson,
  pause,
  RateLimited,
  Refused,
  Socket,
  type Turns,
  Unavailable,
  warnOfFrame,
  within,
} from '../../src/kit/index.js';
import { textOf } from './inbound.js';
import { type Frame, PEER, readFrame } from './objects.js';
import type { Settings } from './settings.js';

const LOGIN_MS = 15_000;
const AFTER_KICK_MS = 30_000;
/** An `error` frame does not say what it is about, so it counts as a refusal only if no echo follows in this time. */
const GRACE_MS = 2000;

interface Request {
  frame: string | object;
  isEcho(frame: Frame): boolean;
  /** For what the server can refuse: the likely cure. */
  cure?: string;
}

/** One login. The server acknowledges nothing, so one thing is sent at a time, and its echo is the answer. */
export class Session {
  /** Without a token, the server adds a number to a name that is taken. Undefined until it has told. */
  name: string | undefined;
  /** Resolves once the login is accepted and the latest messages have been replayed. */
  readonly ready: Promise<void>;
  private readonly socket: Socket;
  private readonly answers = new Answers<Frame>(PEER);
  private readonly turns: Turns;
  private onReplay = () => {};
  private onComplaint: ((text: string) => void) | undefined;

  constructor(
    { api_url, username }: Settings,
    jwt: string | undefined,
    context: Context,
    until: AbortSignal,
    private readonly receive: (frame: Frame, isAnswer: boolean) => void,
  ) {
    this.turns = context.sendQueue();
    this.socket = new Socket({
      peer: PEER,
      until,
      url: `${asSocketAddress(api_url)}/ws`,
      greeting: { action: 'login', username, jwt },
      hints: { refused: 'for /ws; check api_url, and that a proxy passes WebSockets on' },
      receive: (bytes) => this.handle(readFrame(parseJson(String(bytes)))),
      unreadable: warnOfFrame(context.log),
      closed: context.lost,
    });
    const { ended } = this.socket;
    const replayed = new Promise<true>((resolve) => {
      this.onReplay = () => resolve(true);
    });
    this.ready = within(LOGIN_MS, replayed, ended).then((isReady) => {
      if (!isReady) throw ended.reason ?? new Unavailable(`${PEER} did not finish the login; it may be too old`);
    });
  }

  ask(request: Request): Promise<Frame> {
    return this.turns.send(() => this.exchange(request));
  }

  private async exchange({ frame, isEcho, cure }: Request): Promise<Frame> {
    const { socket } = this;
    const isOver = new AbortController();
    const complaint: { text?: string } = {};
    const giveUp = () => isOver.abort();
    socket.ended.addEventListener('abort', giveUp);
    this.onComplaint = (text) => {
      if (!cure) return;
      complaint.text = text;
      void pause(GRACE_MS, isOver.signal).then(giveUp);
    };
    try {
      return await this.answers.ask(() => socket.send(frame), isEcho, isOver.signal, JSON.stringify(frame).length);
    } catch (error) {
      if (!(error instanceof OutcomeUnknown) || socket.ended.aborted) throw error;
      if (complaint.text !== undefined) throw new Refused('forbidden', `${PEER} says "${complaint.text}"; ${cure}`);
      // A late echo would be taken for the next one. The next login's replay tells what became of this.
      socket.end(error);
      throw error;
    } finally {
      socket.ended.removeEventListener('abort', giveUp);
      giveUp();
    }
  }

  private handle(frame: Frame | undefined): void {
    if (!frame) return;
    if (frame.action === 'me') this.name = frame.username;
    // Those with a channel are its welcome texts.
    if (frame.action === 'error' && !frame.channel) this.complain(fitForLog(textOf(frame.message)));
    if (frame.action === 'disconnect') {
      // The socket stays open, but deaf. Coming back at once would undo a kick, or evict the other login in turn.
      const message = `${PEER} has signed this user out: it was kicked or banned, or has logged in elsewhere`;
      this.socket.end(Object.assign(new RateLimited(AFTER_KICK_MS), { message }));
    }
    this.receive(frame, this.answers.settle(frame));
    if (frame.action === 'echo') this.onReplay();
  }

  private complain(text: string): void {
    if (this.name === undefined) {
      const cure = 'a server that requires JWT needs api_key';
      this.socket.end(new Refused('forbidden', `${PEER} refuses the login, saying "${text}"; ${cure}`));
    }
    this.onComplaint?.(text);
  }
}
