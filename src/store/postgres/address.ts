export const isPostgres = (location: string) => /^postgres(ql)?:/.test(location);

const hostOf = ({ host, searchParams }: URL) => searchParams.get('host') ?? host;

/** The library would misread the escapes of an address that has a space or a stray percent sign. */
function isEscapedWell(address: string): boolean {
  try {
    decodeURIComponent(address);
    return !/\s/.test(address);
  } catch {
    return false;
  }
}

/** Why this cannot be a database's address, if it cannot. The password is never repeated. */
export function faultOfAddress(address: string): string | undefined {
  const url = URL.canParse(address) && isEscapedWell(address) ? new URL(address) : undefined;
  // An unescaped sign in the password ends the host early, and the rest would be read as the path.
  if (!url || url.hash || (url.pathname + url.search).includes('@')) {
    return 'must be like postgres://user:password@host:5432/database, with any / ? # % in the password written as %2F %3F %23 %25, a space as %20, and an @ after the host as %40';
  }
  if (!hostOf(url)) return 'must name a host, or the folder of a socket with ?host=/var/run/postgresql';
  return url.pathname.length > 1 ? undefined : 'must name a database after the host, as in postgres://host/roomspan';
}

/** Names the database for people, without its secrets. */
export function shownAddress(address: string): string {
  const url = new URL(address);
  return `postgres://${hostOf(url)}${url.pathname}`;
}
