import type { Guide } from '../../src/kit/index.js';

export const GUIDES: Guide[] = [
  {
    name: 'slack',
    title: 'Slack',
    steps: [
      'At https://api.slack.com/apps, create an app from the manifest in docs/platforms/slack.md.',
      'Under Basic Information, generate an app-level token with the scope connections:write.',
      'Install the app in your workspace.',
    ],
    questions: [
      { key: 'api_url', label: "API address, if not Slack's own", isOptional: true },
      { key: 'bot_token', label: 'Bot User OAuth Token (xoxb-…)', secret: 'typed' },
      { key: 'app_token', label: 'App-level token (xapp-…)', secret: 'typed' },
    ],
    roomLabel: 'Channel, such as #general',
  },
];
