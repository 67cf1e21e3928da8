const [UNKNOWN_CHANNEL, MISSING_ACCESS, MISSING_PERMISSIONS] = [10003, 50001, 50013];

/** Discord does not say which permission is missing. The first match names it. */
const PERMISSIONS: [RegExp, string][] = [
  [/^PUT .*\/reactions\//, 'Add Reactions and Read Message History'],
  [/\/pins\//, 'Pin Messages'],
  [/^DELETE \/channels\/\d+\/messages\//, 'Manage Messages'],
  [/^GET \/channels\/\d+\/messages/, 'Read Message History'],
  [/^POST .*\/messages\/\d+\/threads$/, 'Create Public Threads'],
  [/^POST \/channels\/\d+\/(messages|threads|typing)$/, 'Send Messages'],
];

/** What the operator can do about a refusal. `request` is a method and a path. */
export function cureFor(code: number | string | undefined, request: string, hasFiles: boolean): string | undefined {
  // A look at the channel itself gets its cure from whoever asked.
  if (/^GET \/channels\/\d+$/.test(request)) return undefined;
  if (code === UNKNOWN_CHANNEL) return 'the channel has been deleted, or its id is wrong';
  if (code === MISSING_ACCESS) return 'add the bot to the server, and grant it View Channel';
  const needed = code === MISSING_PERMISSIONS && PERMISSIONS.find(([pattern]) => pattern.test(request))?.[1];
  return needed ? `grant the bot ${needed}${hasFiles ? ' and Attach Files' : ''} in this channel` : undefined;
}
