// Slack's markup, which incoming webhooks take too.

export { Blocks, blocksContent, Card, cardContent, type FileAddress } from './cards.js';
export { nameOfEmoji, toEmoji } from './emoji.js';
export { maybe, maybeText, someOf } from './lenient.js';
export { fromMrkdwn, linkNode, unescaped } from './mrkdwn.js';
