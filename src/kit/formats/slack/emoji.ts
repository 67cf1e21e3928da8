import { createRequire } from 'node:module';
import { z } from 'zod';
import { bareEmoji } from '../../../markup/emoji.js';
import type { Emoji } from '../../../protocol/resources.js';

// Slack knows emoji by name only. A skin tone follows the name, as in `+1::skin-tone-2`.

const require = createRequire(import.meta.url);
/** Skin tone 2 is U+1F3FB. */
const TONE_ZERO = 0x1f3f9;

const Source = z.array(
  z.object({
    unified: z.string(),
    short_names: z.array(z.string()),
    skin_variations: z.record(z.string(), z.object({ unified: z.string() })).optional(),
  }),
);

const codePoints = (hex: string) => hex.split('-').map((digits) => Number.parseInt(digits, 16));

function load() {
  const characters = new Map<string, string>();
  const names = new Map<string, string>();
  for (const { unified, short_names, skin_variations = {} } of Source.parse(require('emoji-datasource'))) {
    const add = (suffix: string, hex: string) => {
      const emoji = String.fromCodePoint(...codePoints(hex));
      for (const name of short_names) characters.set(name + suffix, emoji);
      names.set(bareEmoji(emoji), short_names[0] + suffix);
    };
    add('', unified);
    for (const [tones, variation] of Object.entries(skin_variations)) {
      const numbers = codePoints(tones).map((tone) => tone - TONE_ZERO);
      add(`::skin-tone-${numbers.join('-')}`, variation.unified);
    }
  }
  return { characters, names };
}

let loaded: ReturnType<typeof load> | undefined;

/** Read at the first use, since it is large. */
function tables() {
  loaded ??= load();
  return loaded;
}

export const characterNamed = (name: string) => tables().characters.get(name);

/** A workspace's own emoji has its name in colons as its id. */
export function toEmoji(name: string): Emoji {
  const character = characterNamed(name);
  return character ? { id: character } : { id: `:${name}:`, name };
}

export function nameOfEmoji(id: string): string {
  return tables().names.get(bareEmoji(id)) ?? id.replace(/^:(.+):$/, '$1');
}
