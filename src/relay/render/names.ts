import type { Author } from '../../adapter/contract.js';
import type { Capabilities } from '../../adapter/define.js';
import type { Rules } from '../../config/rules.js';
import { ZERO_WIDTH_SPACE } from '../../markup/markdown.js';
import { shorten, singleLine } from '../../markup/text.js';
import { type Content, element } from '../../protocol/elements.js';

/** A format gives way rather than leave less of a name than this. */
const SHORTEST_NAME = 8;

/** Where an author wrote: the account, and the `label` of the room. */
interface Home {
  account: string;
  label?: string;
}

/** Clients alert whoever finds their own name in a message. */
const quiet = (name: string) => name.replace(/^\P{M}\p{M}*/u, `$&${ZERO_WIDTH_SPACE}`);

/** The author as a room's rules and its platform's limits have them shown. */
export function presented(
  author: Author,
  home: Home,
  { nameFormat }: Pick<Rules, 'nameFormat'>,
  { names }: Capabilities,
): Author {
  const { longest = Infinity, format: usual = '{name}' } = names ?? {};
  const { account, label = account } = home;
  const values = new Map(Object.entries({ platform: author.platform, account, label, id: singleLine(author.id) }));
  const fill = (name: string) =>
    (nameFormat ?? usual).replace(
      /\{(\w+)\}/g,
      (_, word) => values.get(word) ?? (word === 'name' ? name : quiet(name)),
    );
  const room = Math.max(SHORTEST_NAME, longest - fill('').length);
  // A ghost has one name in all rooms, so each format needs its own.
  const form = nameFormat?.replaceAll('{label}', () => label);
  const key = form && form !== '{name}' ? `${author.key} ${form}` : author.key;
  return { ...author, key, name: shorten(fill(shorten(author.name, room)), longest) };
}

/** What stands before the text where the platform cannot show the author. */
export function namePrefix(
  { name }: Author,
  { nameFormat }: Pick<Rules, 'nameFormat'>,
  { names }: Capabilities,
): Content {
  const format = nameFormat ?? names?.format;
  if (format === undefined) return [element('b', {}, [name]), ': '];
  return [/[>:\]|»]$/.test(format) ? `${name} ` : `${name}: `];
}
