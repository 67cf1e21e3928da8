import { createHmac, randomUUID } from 'node:crypto';

// GitHub as the sender of webhooks. The payloads are made up, in the shapes of its published schemas.

export const SITE = 'https://github.example/acme/rocket';

const account = (login: string) => ({ login, id: 7, type: 'User', html_url: `https://github.example/${login}` });
const common = {
  repository: { id: 1, name: 'rocket', full_name: 'acme/rocket', html_url: SITE },
  sender: account('dev'),
};
const topic = { number: 12, title: 'It leaks', body: null, state: 'open', user: account('reporter'), labels: [] };
const anIssue = { ...topic, html_url: `${SITE}/issues/12`, state_reason: null };
const aPull = { ...topic, html_url: `${SITE}/pull/12`, draft: false, merged: null, merged_by: null };

export const commit = (digit: number, message: string) => ({
  id: String(digit).repeat(40),
  distinct: true,
  message,
  url: `${SITE}/commit/${digit}`,
  author: { name: 'Dev', email: null },
  added: [],
  modified: ['README.md'],
  removed: [],
});

export type Delivery = [event: string, payload: object];

export const events = {
  ping: (): Delivery => ['ping', { zen: 'Keep it simple.', hook_id: 1, hook: { type: 'Organization' } }],
  push: (more: object): Delivery => [
    'push',
    {
      ...common,
      ref: 'refs/heads/main',
      created: false,
      deleted: false,
      forced: false,
      base_ref: null,
      compare: `${SITE}/compare/a...b`,
      commits: [],
      head_commit: null,
      ...more,
    },
  ],
  issue: (action: string, more = {}): Delivery => ['issues', { ...common, action, issue: { ...anIssue, ...more } }],
  comment: (body: string, more = {}): Delivery => [
    'issue_comment',
    {
      ...common,
      action: 'created',
      issue: { ...anIssue, ...more },
      comment: { html_url: `${SITE}/issues/12#c`, body },
    },
  ],
  pull: (action: string, more = {}): Delivery => [
    'pull_request',
    { ...common, action, number: 12, pull_request: { ...aPull, ...more } },
  ],
  review: (state: string, body: string | null): Delivery => [
    'pull_request_review',
    { ...common, action: 'submitted', pull_request: aPull, review: { state, body, html_url: `${SITE}/pull/12#r` } },
  ],
  release: (action: string, more = {}): Delivery => [
    'release',
    {
      ...common,
      action,
      release: {
        tag_name: 'v1.0',
        name: null,
        body: null,
        prerelease: false,
        html_url: `${SITE}/releases/v1.0`,
        ...more,
      },
    },
  ],
};

/** A redelivery has the id of the first. Without a secret nothing is signed. */
export function deliver(
  url: string,
  secret: string | undefined,
  [event, payload]: Delivery,
  { id = randomUUID() as string, asForm = false } = {},
) {
  const json = JSON.stringify(payload);
  const body = asForm ? String(new URLSearchParams({ payload: json })) : json;
  const signed = (hash: string) => `${hash}=${createHmac(hash, secret).update(body).digest('hex')}`;
  const headers = {
    'content-type': asForm ? 'application/x-www-form-urlencoded' : 'application/json',
    'user-agent': 'GitHub-Hookshot/0',
    'x-github-event': event,
    'x-github-delivery': id,
    ...(secret && { 'x-hub-signature': signed('sha1'), 'x-hub-signature-256': signed('sha256') }),
  };
  return fetch(url, { method: 'POST', headers, body });
}
