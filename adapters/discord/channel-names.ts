import { z } from 'zod';
import { type Context, Refused, singleLine, suggest } from '../../src/kit/index.js';

export interface NamedChannel {
  id: string;
  name: string;
  category?: string;
  guild: { id: string; name: string };
}

/** `#channel`, after its server's name or id and its category's name where needed. */
export const isChannelName = (name: string) => /(^|\/)#[^/#]+$/.test(name);

function namesOf({ name, category, guild }: NamedChannel): string[] {
  const places = [guild.name, guild.id].flatMap((server) => [server, ...(category ? [`${server}/${category}`] : [])]);
  return [`#${name}`, ...places.map((place) => `${place}/#${name}`)];
}

/** A bridged channel keeps the id that it first had, so that nobody can move a bridge by renaming channels. */
export async function channelNamed(
  name: string,
  channels: NamedChannel[],
  context: Pick<Context, 'state' | 'isBridged'>,
): Promise<string> {
  const earlier = await context.state.get(`named/${name}`, z.string());
  if (earlier && channels.some(({ id }) => id === earlier)) return earlier;
  const matching = (fold: (text: string) => string) =>
    channels.filter((channel) => namesOf(channel).some((other) => fold(other) === fold(name)));
  const exact = matching((text) => text);
  const [found, ...others] = exact.length > 0 ? exact : matching((text) => text.normalize().toLowerCase());
  if (!found) {
    const guess = suggest(name, channels.flatMap(namesOf));
    throw new Refused('not_found', singleLine(`the bot sees no channel of this name${guess}`));
  }
  if (others.length > 0) {
    const ids = [found, ...others].map(({ id }) => id).join(', ');
    throw new Refused('bad_request', `several channels have this name; write Server/Category/#name, or one of ${ids}`);
  }
  if (context.isBridged(name)) await context.state.set(`named/${name}`, found.id);
  return found.id;
}
