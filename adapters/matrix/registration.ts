import { stringify } from 'yaml';
import { isLoopback } from '../../src/kit/index.js';
import { bridge } from './library.js';
import { registrationId, type ServiceSettings } from './settings.js';

const literally = (text: string) => text.replace(/[.[\]]/g, '\\$&');

export function ghostNamespace({ ghost_prefix, domain }: ServiceSettings) {
  return { exclusive: true, regex: `@${literally(ghost_prefix)}.*:${literally(domain)}` };
}

export function registrationFile(
  settings: ServiceSettings,
  account: string,
  address: { local: string; public?: string; chosen?: string },
): string {
  const sameMachine = isLoopback(new URL(settings.homeserver).hostname);
  const registration = new bridge.AppServiceRegistration(
    address.chosen ?? (sameMachine ? address.local : (address.public ?? address.local)),
  );
  registration.setId(registrationId(account));
  registration.setAppServiceToken(settings.as_token);
  registration.setHomeserverToken(settings.hs_token);
  registration.setSenderLocalpart(settings.bot_localpart);
  registration.setRateLimited(false);
  registration.addRegexPattern('users', ghostNamespace(settings).regex, true);
  // For the typing sign. The second is its name from before it was specified.
  const ephemeral = { receive_ephemeral: true, 'de.sorunome.msc2409.push_ephemeral': true };
  // Synapse reads YAML 1.1, in which more words need quotes.
  return stringify({ ...registration.getOutput(), ...ephemeral }, { version: '1.1', lineWidth: 0 });
}
