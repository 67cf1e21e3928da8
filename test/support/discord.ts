import { CHANNEL, OTHER_CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { localAccount, type Setup, startRelay } from './relay.js';

type Discord = Awaited<ReturnType<typeof startDiscord>>;

/** The stand-in's two channels, bridged to web/lobby and web/other. web/mirror is a third room of the first bridge. */
export function discordSetup(discord: Discord, account: object = {}): Setup {
  return {
    accounts: { discord: { ...discord.account, ...account }, web: localAccount('lobby', 'mirror', 'other') },
    bridges: {
      main: [`discord/${CHANNEL}`, 'web/lobby', 'web/mirror'],
      other: [`discord/${OTHER_CHANNEL}`, 'web/other'],
    },
  };
}

interface Options {
  discord?: Discord;
  account?: object;
  /** Lifts the rate limits on both sides. */
  unpaced?: boolean;
  ready?: boolean;
  deadlineMs?: number;
}

export async function bridgeDiscord({ discord: given, account, unpaced, ...options }: Options = {}) {
  const discord = given ?? (await startDiscord());
  if (unpaced) discord.limits.isOn = false;
  const relay = await startRelay(discordSetup(discord, { ...(unpaced && { rate_limit: 'off' }), ...account }), options);
  return { ...discord, relay, web: relay.web, inLobby: () => relay.web.texts('lobby') };
}
