import { inject } from 'vitest';
import { startNgircd } from '../live/ngircd.js';
import { startDiscord } from '../stand-ins/discord/index.js';
import { startStoat } from '../stand-ins/stoat/index.js';
import { ircAccount, ircUser, uniqueName } from '../support/irc.js';
import { MODERATING_BOT, matrixUser } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { install, localAccount } from '../support/relay.js';
import { onDiscord, onIrc, onMatrix, onStoat, onWeb } from './people.js';
import type { Proxies } from './proxy.js';

/** Bridges of five rooms each, with every platform behind a proxy. The people reach the platforms directly. */
export async function setStage(proxies: Proxies, bridgeCount: number, catchesUp: boolean) {
  const [discord, stoat, ngircd] = [await startDiscord(), await startStoat(), await startNgircd()];
  const synapse = inject('synapse');
  discord.limits.isOn = false;
  stoat.limits.isOn = false;
  const mia = await matrixUser(synapse.url, 'Mia');
  const [ivy, listener] = [await ircUser(ngircd.port, 'ivy'), await ircUser(ngircd.port, 'listener')];
  const places = [];
  for (let n = 0; n < bridgeCount; n++) {
    const onDiscord = { ...discord.world.channels[0], id: discord.world.nextId() };
    const onStoat = { ...stoat.world.channels[0], _id: stoat.world.nextId() };
    discord.world.channels.push(onDiscord);
    stoat.world.channels.push(onStoat);
    const [matrix, irc] = [await mia.createRoom(MODERATING_BOT), await ivy.join()];
    const { heard } = await listener.join(irc.name);
    places.push({ discord: onDiscord.id, stoat: onStoat._id, matrix, irc, heard, web: `room${n}` });
  }

  const via = {
    discord: await proxies.http('discord', discord.url, { limited: { code: 0, retry_after: 0.2, global: false } }),
    stoat: await proxies.http('stoat', stoat.url, { limited: { retry_after: 200 } }),
    matrix: await proxies.http('matrix', synapse.url, {
      limited: { errcode: 'M_LIMIT_EXCEEDED', retry_after_ms: 200 },
    }),
    irc: await proxies.tcp('irc', ngircd.port),
  };
  const shared = { rate_limit: 'off', ...(!catchesUp && { catch_up: 'off' }) };
  const setup = {
    accounts: {
      discord: { ...discord.account, api_url: `${via.discord}/api`, ...shared },
      stoat: { ...stoat.account, api_url: `${via.stoat}/api`, ...shared },
      matrix: { ...matrixAccount(via.matrix), ...shared },
      irc: ircAccount(via.irc, uniqueName('bot')),
      web: localAccount(...places.map(({ web }) => web)),
    },
    bridges: Object.fromEntries(
      places.map(({ discord, stoat, matrix, irc, web }) => [
        web,
        [
          `discord/${discord}`,
          `stoat/${stoat}`,
          `matrix/${matrix.alias}`,
          { room: `irc/${irc.name}`, as_text: 'off' },
          `web/${web}`,
        ],
      ]),
    ),
  };
  const site = await install(setup);
  await proxies.http('pushes', site.url, { port: synapse.relayPort });

  const bridges = places.map((place) => {
    const [web, program] = onWeb(site.url, place.web);
    const rooms = {
      discord: onDiscord(discord.world, place.discord),
      stoat: onStoat(stoat.world, place.stoat),
      matrix: onMatrix(mia, place.matrix),
      irc: onIrc(place.irc, place.heard),
      web,
    };
    return { rooms, people: [...Object.values(rooms), program] };
  });
  return { site, setup, bridges };
}
