const EPOCH_MS = 1_767_225_600_000n; // 2026-01-01
const TIME_SHIFT = 22n;
const LARGEST = 2n ** 63n - 1n;
const NODE_BITS = 10;
export const MOST_NODES = 2 ** NODE_BITS;

/** Roomspan's own ids. They rise strictly, also when the clock steps back. */
export class Snowflakes {
  /** Where several processes share a database, each one's ids end in its own number. */
  node: number | undefined;

  constructor(
    public last = 0n,
    private readonly now: () => number = Date.now,
  ) {}

  next(): bigint {
    this.last += 1n;
    this.risePast(snowflakeAt(this.now()));
    if (this.node !== undefined) this.last += BigInt.asUintN(NODE_BITS, BigInt(this.node) - this.last);
    return this.last;
  }

  risePast(id: bigint): void {
    if (id > this.last) this.last = id;
  }
}

/** The lowest id that something made at this time can have. */
export const snowflakeAt = (time: number) => (BigInt(time) - EPOCH_MS) << TIME_SHIFT;

export const timeOfSnowflake = (id: bigint) => Number((id >> TIME_SHIFT) + EPOCH_MS);

export function parseSnowflake(text: string): bigint | undefined {
  if (!/^(0|[1-9]\d{0,18})$/.test(text)) return undefined;
  const id = BigInt(text);
  return id <= LARGEST ? id : undefined;
}

/** An account and a channel id. */
export interface Room {
  readonly account: string;
  readonly channel: string;
}

/** Unique, since account names hold no slash. */
export function roomName(room: Room): string {
  return `${room.account}/${room.channel}`;
}
