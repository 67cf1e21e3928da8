/** A stand-in can make two edits in one millisecond. On the service each is a request, and has a time of its own. */
export function timeOfEdit(previous: string | null | undefined): string {
  return new Date(Math.max(Date.now(), previous ? Date.parse(previous) + 1 : 0)).toISOString();
}
