// Slack's markup, which incoming webhooks take too.

export { Blocks, blocksContent, Card, cardContent, type FileAddress } from './cards.js';
export { nameOfEmoji, toEmoji } from './emoji.js';
export { fromMrkdwn, linkNode, unescaped } from './mrkdwn.js';
