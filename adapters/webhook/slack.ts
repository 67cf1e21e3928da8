import { z } from 'zod';
import { Blocks, blocksContent, Card, cardContent, fromMrkdwn, unescaped } from '../../src/kit/formats/slack/index.js';
import { attribute, type Content, isBlank, labelOf, rewrite, WebAddress } from '../../src/kit/index.js';

export const SlackBody = z.object({
  /** Scripts put numbers where Slack wants text, and Slack takes them. */
  text: z.union([z.string(), z.number().transform(String)]).default(''),
  mrkdwn: z.boolean().catch(true),
  blocks: z.array(z.unknown()).default([]).pipe(Blocks),
  attachments: z.array(Card).default([]),
  username: z.string().optional(),
  icon_url: WebAddress,
});

const noFile = () => undefined;

/** Slack's ids mean nothing here, so nobody is pinged. */
const withLabels = (content: Content) =>
  rewrite(content, (node) => {
    if (node.type === 'at' && attribute(node, 'type') === 'all') return ['@channel'];
    return ['at', 'sharp', 'emoji'].includes(node.type) ? [labelOf(node)] : undefined;
  });

/** Beside blocks, `text` is only what a notification shows. */
export function slackContent({ text, mrkdwn, blocks, attachments }: z.infer<typeof SlackBody>): Content {
  const laidOut = blocksContent(blocks, noFile);
  const written = mrkdwn ? fromMrkdwn(text) : [unescaped(text)];
  return withLabels([
    ...(isBlank(laidOut) ? written : laidOut),
    ...attachments.flatMap((card) => cardContent(card, noFile)),
  ]);
}
