import type { z } from 'zod';
import { attribute, type Content, type Element, isUint64, toSpans } from '../../src/kit/index.js';
import { roomOf } from './ids.js';
import type { Format, Text } from './schema.js';

/** The protocol speaks of characters. */
export const OFFSETS = 'code points';
export const STYLES = [
  ['b', 'bold'],
  ['i', 'italic'],
  ['u', 'underline'],
  ['code', 'monospace'],
  ['sup', 'superscript'],
  ['sub', 'subscript'],
] as const;
const EVERYONE_ROLE = '0';

/** The `native` of an `<emoji>`. */
export const nativeOf = ({ pack_id, image_id }: { pack_id: string; image_id: string }) => `${pack_id} ${image_id}`;

export function imageIn(native: string): { image_hmc: string; pack_id?: string } | undefined {
  const [, pack_id, image_hmc] = /^(\d+) (.+)$/.exec(native) ?? [];
  return image_hmc ? { image_hmc, pack_id } : undefined;
}

function formatOf(node: Element): z.input<typeof Format> | undefined {
  const id = attribute(node, 'id') ?? '';
  switch (node.type) {
    case 'code-block':
      return { code_block: { language: attribute(node, 'lang') } };
    case 'at':
      if (node.attrs.type === 'all') return { role_mention: { role_id: EVERYONE_ROLE } };
      return isUint64(id) ? { user_mention: { user_id: id } } : undefined;
    case 'sharp': {
      const { channel_id } = roomOf(id);
      return isUint64(channel_id) ? { channel_mention: { channel_id } } : undefined;
    }
    case 'emoji': {
      const emoji = imageIn(attribute(node, 'native') ?? '');
      return emoji && { emoji };
    }
    default: {
      const style = STYLES.find(([type]) => type === node.type)?.[1];
      return style && { [style]: {} };
    }
  }
}

export function toHarmonyText(content: Content): z.input<typeof Text> & { text: string } {
  const { text, spans } = toSpans(content, OFFSETS);
  const format = spans.flatMap(({ node, ...range }) => {
    const kind = formatOf(node);
    return kind ? { ...range, ...kind } : [];
  });
  return { text, format };
}
