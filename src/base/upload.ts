import { Readable } from 'node:stream';

const PIECE_BYTES = 64 * 1024;
/** The slowest line that every upload gets through, in bytes a millisecond: 16 kB/s. */
const SLOWEST_LINE = 16;
/** The most that Linux queues for one socket. */
const LARGEST_SEND_QUEUE = 4 * 1024 * 1024;

/** How long bytes that a socket has taken may need to reach the peer. Node cannot see them leave the system's queue. */
export const transitMs = (bytes: number) => Math.min(bytes, LARGEST_SEND_QUEUE) / SLOWEST_LINE;

/** The odd bytes go first, so that the last piece of a body is never too short to matter to its server. */
function* piecesOf(chunk: unknown): Generator<Uint8Array> {
  const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  if (!(bytes instanceof Uint8Array)) throw new TypeError('expected a stream of bytes');
  for (let start = 0, end = bytes.length % PIECE_BYTES || PIECE_BYTES; start < bytes.length; end += PIECE_BYTES) {
    yield bytes.subarray(start, end);
    start = end;
  }
}

/**
 * A request body that may take long to send. It stands in for undici's timeout for headers, which is fixed, and which
 * runs while the body is still in the socket's queue.
 */
export class UploadBody {
  /** Until its last piece is handed to the socket, the server cannot have acted on it. */
  isWritten = false;
  readonly stream = Readable.from(this.pieces(), { highWaterMark: 0 });
  private readonly stall = new AbortController();
  /** Fires when the socket takes no more, or no answer comes, for longer than the bytes in transit explain. */
  readonly stalled: AbortSignal = this.stall.signal;
  private timer: NodeJS.Timeout | undefined;
  private handedBytes = 0;
  private isAwaitingAnswer = true;

  constructor(
    private readonly source: Readable,
    private readonly timeoutMs: number,
  ) {
    // Reading sees an error anyway; without a listener, one that comes while connecting would end the process.
    source.on('error', () => {});
    this.stream.on('error', () => {}).on('close', () => source.destroy());
    this.restartTimer();
  }

  /** Undefined for a body that is small enough to be written at once. */
  static of(body: string | Buffer | Readable | undefined, timeoutMs: number): UploadBody | undefined {
    if (body instanceof Readable) return new UploadBody(body, timeoutMs);
    return body && Buffer.byteLength(body) > PIECE_BYTES ? new UploadBody(Readable.from([body]), timeoutMs) : undefined;
  }

  destroy(): void {
    this.source.destroy();
    this.stream.destroy();
  }

  stopTimer(): void {
    this.isAwaitingAnswer = false;
    clearTimeout(this.timer);
  }

  private restartTimer(): void {
    clearTimeout(this.timer);
    if (!this.isAwaitingAnswer) return;
    const giveUp = () => this.stall.abort(new Error('timed out'));
    this.timer = setTimeout(giveUp, this.timeoutMs + transitMs(this.handedBytes));
  }

  /** Reads one piece ahead, to know the last one before it leaves. */
  private async *pieces(): AsyncGenerator<Uint8Array> {
    let held: Uint8Array | undefined;
    for await (const chunk of this.source) {
      for (const piece of piecesOf(chunk)) {
        if (held) yield this.handOver(held);
        held = piece;
      }
    }
    this.isWritten = true;
    if (held) yield this.handOver(held);
  }

  private handOver(piece: Uint8Array): Uint8Array {
    this.handedBytes += piece.length;
    this.restartTimer();
    return piece;
  }
}
