/** From the start of the Gregorian calendar to 1970, in a UUID's steps of 100 ns. */
const UNIX_EPOCH = 122_192_928_000_000_000n;

export const MESSAGE_ID = /^[\da-f]{8}-[\da-f]{4}-1[\da-f]{3}-[\da-f]{4}-[\da-f]{12}$/;

/** The server cuts a name at its last dot, and its broker reads `*` and `?` as wildcards. */
export const isRoomName = (name: string) => /^[a-z\d][\w-]{2,30}$/i.test(name);

/** A version 1 UUID holds its time with the low part first, so ids do not sort as text. */
export const ticksOf = (id: string) => BigInt(`0x${id.slice(15, 18)}${id.slice(9, 13)}${id.slice(0, 8)}`);

export const timeOf = (id: string) => Number((ticksOf(id) - UNIX_EPOCH) / 10_000n);

/** The lowest id of the next tick. Cassandra compares the rest as signed bytes. */
export function idAfter(id: string): string {
  const hex = (ticksOf(id) + 1n).toString(16).padStart(15, '0').slice(-15);
  return `${hex.slice(7)}-${hex.slice(3, 7)}-1${hex.slice(0, 3)}-8080-808080808080`;
}
