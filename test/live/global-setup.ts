import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { installPython } from './python.js';
import { startSynapse } from './synapse.js';

const SATORI_PACKAGES = ['satori-python==1.3.11', 'nonebot2[aiohttp]==2.5.0', 'nonebot-adapter-satori==1.3.0'];

function onPath(...names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** As root on Debian, what is missing is installed. */
function findProgram(variable: string, names: string[], packages: string[]): string {
  const find = () => process.env[variable] ?? onPath(...names);
  if (!find() && process.getuid?.() === 0 && onPath('apt-get')) {
    const options = { stdio: 'inherit' as const, env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
    // Debian would start a server that it installs, open to the network. This fails where there is no systemd.
    if (packages.includes('ngircd')) spawnSync('systemctl', ['mask', 'ngircd'], { stdio: 'ignore' });
    execFileSync('apt-get', ['update', '-qq'], options);
    execFileSync('apt-get', ['install', '-qq', '--no-install-recommends', ...packages], options);
  }
  const found = find();
  if (!found) throw new Error(`the live tests need ${names[0]}: install it, or name its path in ${variable}`);
  return found;
}

export default async function setup({ provide }: any) {
  provide(
    'chromium',
    findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome'], ['chromium', 'fonts-dejavu-core']),
  );
  provide('ngircd', findProgram('NGIRCD', ['ngircd'], ['ngircd']));
  provide('openssl', findProgram('OPENSSL', ['openssl'], ['openssl']));
  provide('satoriPython', installPython('satori', SATORI_PACKAGES));
  const { stop, ...synapse } = await startSynapse();
  provide('synapse', synapse);
  return stop;
}
