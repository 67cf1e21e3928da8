import { z } from 'zod';
import { refuse } from './world.js';

// Block Kit's rules for the blocks that an app posts. Slack refuses unknown keys and empty texts.

const flag = z.boolean().optional();
const style = z.strictObject({ bold: flag, italic: flag, strike: flag, underline: flag, code: flag }).optional();
const filled = z.string().min(1);
const kind = (type: string, shape: z.ZodRawShape) => z.strictObject({ type: z.literal(type), ...shape });

const Text = kind('text', { text: filled, style });
const Link = kind('link', { url: z.url(), text: filled.optional(), style });
const Leaves = z
  .array(
    z.union([
      Text,
      Link,
      kind('user', { user_id: z.string().regex(/^[UW]\w+$/), style }),
      kind('usergroup', { usergroup_id: filled, style }),
      kind('channel', { channel_id: z.string().regex(/^[CGD]\w+$/), style }),
      kind('broadcast', { range: z.enum(['here', 'channel', 'everyone']) }),
      kind('emoji', { name: filled }),
      kind('date', { timestamp: z.int(), format: filled, fallback: filled.optional() }),
    ]),
  )
  .min(1);
const Section = kind('rich_text_section', { elements: Leaves });
const border = z.literal([0, 1]).optional();
const Part = z.union([
  Section,
  kind('rich_text_quote', { elements: Leaves, border }),
  kind('rich_text_preformatted', { elements: z.array(z.union([Text, Link])).min(1), border }),
  kind('rich_text_list', {
    style: z.enum(['bullet', 'ordered']),
    elements: z.array(Section).min(1),
    indent: z.int().min(0).max(8).optional(),
    offset: z.int().min(0).optional(),
    border,
  }),
]);
const Button = kind('button', {
  text: kind('plain_text', { text: filled.max(75) }),
  action_id: filled.max(255).optional(),
  value: filled.max(2000).optional(),
  url: filled.max(3000).optional(),
  style: z.enum(['primary', 'danger']).optional(),
});
const Blocks = z
  .array(
    z.union([
      kind('rich_text', { elements: z.array(Part).min(1) }),
      kind('actions', { elements: z.array(Button).min(1).max(25) }),
    ]),
  )
  .max(50);

export function readBlocks(json: string | undefined): any[] | undefined {
  if (json === undefined) return undefined;
  if (json.length > 13_000) refuse('msg_blocks_too_long');
  return Blocks.safeParse(JSON.parse(json)).data ?? refuse('invalid_blocks');
}

export const leavesOf = (nodes: any[] = []): any[] =>
  nodes.flatMap((node) => (node.elements ? leavesOf(node.elements) : node));

/** The groups that a message notifies. `findsNames` is what `parse` and `link_names` turn on. */
export function pingsIn(text = '', blocks: any[] | undefined, findsNames: boolean): unknown[] {
  return [
    ...(text.match(/<!(here|channel|everyone|subteam)/g) ?? []),
    ...((findsNames && text.match(/@(here|channel|everyone|staff)/g)) || []),
    ...leavesOf(blocks).filter(({ type }) => type === 'broadcast' || type === 'usergroup'),
  ];
}
