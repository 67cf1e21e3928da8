import { dirname, resolve } from 'node:path';
import { SetupError } from '../base/errors.js';
import { loadConfig, localAddress } from '../config/load.js';
import { setting } from '../kit/schemas/settings.js';
import { accountNamed } from './accounts.js';
import { DEFAULT_CONFIG, savePrivately } from './files.js';

export const INSTALL_REGISTRATION =
  'Let the homeserver read it, list it in its config (Synapse: app_service_config_files) and restart it.';

interface Options {
  config?: string;
  output?: string;
  url?: string;
  force?: boolean;
}

export async function writeRegistration(name: string, options: Options): Promise<void> {
  const { config: file = DEFAULT_CONFIG, output, url, force } = options;
  const { accounts, server } = await loadConfig(file);
  const account = accountNamed(name, accounts, file);
  if (!account.configured.registration) {
    throw new SetupError(`"${name}" is no Matrix application service, and needs no registration file`);
  }
  const chosen = setting.address.optional().safeParse(url);
  if (!chosen.success) throw new SetupError(`--url ${chosen.error.issues[0]?.message}`);
  if (server.port === 0 && !url) throw new SetupError('server.port is 0, so the address is not known; pass --url');
  const address = { local: localAddress(server), public: server.publicUrl, chosen: chosen.data };
  const text = await account.configured.registration(name, address);
  if (output === '-') return void process.stdout.write(text);
  const path = resolve(output ?? resolve(dirname(file), `${name}-registration.yaml`));
  savePrivately(path, text, force);
  console.log(`Wrote ${path}`);
  console.log(INSTALL_REGISTRATION);
}
