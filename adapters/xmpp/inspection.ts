import { type Finding, finding, type Inspection, unlessRefused, Xmpp } from '../../src/kit/index.js';
import { describe, servicesOf } from './discovery.js';
import { loginOptions, withCure } from './login.js';
import { NS } from './namespaces.js';
import { NO_ARCHIVE, withRoomCure } from './rooms.js';
import { folded, isBareJid, type Settings } from './settings.js';

const ignore = () => {};

/** Through service discovery, in a session that sends no presence and so enters no room. */
export async function inspect(settings: Settings): Promise<Inspection> {
  const options = await loginOptions(settings, 0);
  const xmpp = new Xmpp({
    ...options,
    until: undefined,
    isUnseen: true,
    receive: ignore,
    unreadable: ignore,
    closed: ignore,
  });
  await xmpp.online.catch((error: unknown) => Promise.reject(withCure(error)));

  const room = async (name: string): Promise<Finding[]> => {
    const { features } = await describe(xmpp, folded(name)).catch((error: unknown) =>
      Promise.reject(withRoomCure(error)),
    );
    const found = [finding.ok('the room exists')];
    if (features.has('muc_passwordprotected') && !settings.room_passwords.has(folded(name))) {
      found.push(finding.failed('it has a password; put that in room_passwords'));
    }
    if (features.has('muc_membersonly') || features.has('muc_moderated')) {
      found.push(finding.unchecked(`whether ${settings.jid} is a member, which this room needs`));
    }
    if (!features.has(NS.archive)) found.push(finding.warning(`it ${NO_ARCHIVE}`));
    return found;
  };
  return {
    findings: [finding.ok(`signed in as ${settings.jid}`)],
    room,
    async rooms() {
      const services = await servicesOf(xmpp, settings.domain);
      const items = await Promise.all(services.map((service) => unlessRefused(servicesOf(xmpp, service))));
      return items.flatMap((ids = []) => ids.filter(isBareJid).map((id) => ({ id })));
    },
    close: async () => xmpp.close(),
  };
}
