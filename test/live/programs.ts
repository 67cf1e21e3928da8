import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const SERVERS = ['ngircd', 'prosody', 'postgresql'];

function onPath(names: string[], further: string[] = []): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', ...further];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** As root on Debian, what is missing is installed. */
export function findProgram(
  variable: string,
  names: string[],
  packages: string[],
  folders = (): string[] => [],
): string {
  const find = () => process.env[variable] ?? onPath(names, folders());
  if (!find() && process.getuid?.() === 0 && onPath(['apt-get'])) {
    const options = { stdio: 'inherit' as const, env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
    // Debian would start a server that it installs, open to the network. This fails where there is no systemd.
    for (const name of packages)
      if (SERVERS.includes(name)) spawnSync('systemctl', ['mask', name], { stdio: 'ignore' });
    execFileSync('apt-get', ['update', '-qq'], options);
    execFileSync('apt-get', ['install', '-qq', '--no-install-recommends', ...packages], options);
  }
  const found = find();
  if (!found) throw new Error(`the live tests need ${names[0]}: install it, or name its path in ${variable}`);
  return found;
}
