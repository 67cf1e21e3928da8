import { isUint64 } from '../../src/kit/index.js';

export interface Room {
  guild_id: string;
  channel_id: string;
}

/** Every call names a channel together with its guild, so a channel id here is `guild/channel`. */
export const channelOf = ({ guild_id, channel_id }: Room) => `${guild_id}/${channel_id}`;

export function roomOf(channel: string): Room {
  const [guild_id = '', ...rest] = channel.split('/');
  return { guild_id, channel_id: rest.join('/') };
}

export const isChannel = (name: string) => Object.values(roomOf(name)).every(isUint64);

export const downloadBase = (apiUrl: string) => `${apiUrl}/_harmony/media/download`;

/** A web address is left as it is: through the homeserver it would get past the check for private hosts. */
export function fileAddress(apiUrl: string, fileId = ''): string | undefined {
  if (/^https?:\/\//i.test(fileId)) return fileId;
  const isHosted = /^(hmc:\/\/[^/]+\/)?\w[\w.-]*$/.test(fileId);
  return isHosted ? `${downloadBase(apiUrl)}/${encodeURIComponent(fileId.toWellFormed())}` : undefined;
}
