import { z } from 'zod';
import { type Content, element, Id, readBody, shorten, singleLine, WebAddress } from '../../src/kit/index.js';

// Anyone can open an issue, so what GitHub's users wrote is never parsed: it only ever becomes a text node.

const MOST_COMMITS = 5;
const LONGEST_LINE = 300;

const clipped = (text: string) => shorten(singleLine(text), LONGEST_LINE);
/** Templates leave their instructions in comments, which GitHub does not show. */
const withoutComments = (text: string) => text.replace(/<!--.*?(?:-->|$)/gs, '');

const Line = z.string().transform(clipped);
const Excerpt = z.string().default('').transform(withoutComments).transform(clipped);
const Common = z.object({ repository: z.object({ full_name: Line }), sender: z.object({ login: Line }) });
const Topic = z.object({ number: Id, title: Line, html_url: WebAddress, body: Excerpt });
const Remark = z.object({ html_url: WebAddress, body: Excerpt });

const Commit = z.object({
  id: z.string(),
  url: WebAddress,
  message: z.string().transform((text) => clipped(text.split('\n', 1)[0] ?? '')),
  author: z.object({ name: Line }),
});
const Push = z.object({
  ref: Line,
  created: z.boolean(),
  deleted: z.boolean(),
  forced: z.boolean(),
  compare: WebAddress,
  commits: z.array(Commit),
});
const Issue = z.object({ issue: Topic.extend({ state_reason: z.string().optional() }) });
const PullRequest = z.object({
  pull_request: Topic.extend({ draft: z.boolean().optional(), merged: z.boolean().optional() }),
});
const Comment = z.object({ issue: Topic.extend({ pull_request: z.object({}).optional() }), comment: Remark });
const Review = z.object({ pull_request: Topic, review: Remark.extend({ state: z.string() }) });
const Release = z.object({
  release: Remark.extend({ tag_name: Line, name: Line.optional(), prerelease: z.boolean() }),
});

/** What the sender did, and the lines that go below it. */
interface News {
  deed: Content;
  details?: Content[];
}

const link = (href: string | undefined, label: string) => (href ? element('a', { href }, [label]) : label);
const commitsCounted = (count: number, more = '') => `${count} ${more}${count === 1 ? 'commit' : 'commits'}`;

function ofPush({ ref, created, deleted, forced, compare, commits }: z.infer<typeof Push>): News {
  const kind = ref.startsWith('refs/tags/') ? 'tag' : 'branch';
  const name = element('code', {}, [ref.replace(/^refs\/(heads|tags)\//, '')]);
  if (deleted) return { deed: [`deleted the ${kind} `, name] };
  if (kind === 'tag' || commits.length === 0) {
    return { deed: [`${created ? 'created' : forced ? 'force-pushed' : 'moved'} the ${kind} `, name] };
  }
  // Commits get no links of their own, which would crowd a room that spells links out.
  const shown = commits.slice(-MOST_COMMITS);
  const left = commits.length - shown.length;
  const changes = link(commits.length === 1 ? commits[0]?.url : compare, commitsCounted(commits.length));
  return {
    deed: [forced ? 'force-pushed ' : 'pushed ', changes, created ? ' to the new branch ' : ' to ', name],
    details: [
      ...(left > 0 ? [[`… ${commitsCounted(left, 'earlier ')}`]] : []),
      ...shown.map(({ id, message, author }) => [
        element('code', {}, [id.slice(0, 7)]),
        ` ${message} (${author.name})`,
      ]),
    ],
  };
}

function about(deed: string, { number, title, html_url }: z.infer<typeof Topic>, said = '', href = html_url): News {
  return { deed: [`${deed} `, link(href, `#${number}`), `: ${title}`], details: said ? [[said]] : [] };
}

const VERDICTS = new Map(Object.entries({ approved: 'approved', changes_requested: 'asked for changes to' }));

function newsOf(event: string, payload: unknown): News | undefined {
  const read = <T>(schema: z.ZodType<T>) => readBody(schema, payload);
  const { action } = read(z.object({ action: z.string().optional() }));
  switch (action ? `${event}.${action}` : event) {
    case 'push':
      return ofPush(read(Push));
    case 'issues.opened': {
      const { issue } = read(Issue);
      return about('opened issue', issue, issue.body);
    }
    case 'issues.closed': {
      const { issue } = read(Issue);
      return about(issue.state_reason === 'not_planned' ? 'closed, as not planned, issue' : 'closed issue', issue);
    }
    case 'issues.reopened':
      return about('reopened issue', read(Issue).issue);
    case 'issue_comment.created': {
      const { issue, comment } = read(Comment);
      return about(
        `commented on ${issue.pull_request ? 'pull request' : 'issue'}`,
        issue,
        comment.body,
        comment.html_url,
      );
    }
    case 'pull_request.opened': {
      const { pull_request: pull } = read(PullRequest);
      return about(pull.draft ? 'opened draft pull request' : 'opened pull request', pull, pull.body);
    }
    case 'pull_request.closed': {
      const { pull_request: pull } = read(PullRequest);
      return about(pull.merged ? 'merged pull request' : 'closed pull request', pull);
    }
    case 'pull_request.reopened':
      return about('reopened pull request', read(PullRequest).pull_request);
    case 'pull_request.ready_for_review':
      return about('asked for a review of pull request', read(PullRequest).pull_request);
    case 'pull_request_review.submitted': {
      const { pull_request: pull, review } = read(Review);
      const verdict = VERDICTS.get(review.state);
      // Each answer to a comment on the code is a review that says nothing.
      if (!verdict && !review.body) return undefined;
      return about(`${verdict ?? 'reviewed'} pull request`, pull, review.body, review.html_url);
    }
    // The same act also raises `created`, and `released` or `prereleased`.
    case 'release.published': {
      const { tag_name, name, prerelease, html_url, body } = read(Release).release;
      const title = name && name !== tag_name ? [`: ${name}`] : [];
      const deed = [prerelease ? 'published pre-release ' : 'published release ', link(html_url, tag_name), ...title];
      return { deed, details: body ? [[body]] : [] };
    }
    default:
      return undefined;
  }
}

/** Undefined for what is not shown, such as a ping or a new label. */
export function fromGitHub(event: string, payload: unknown): Content | undefined {
  const news = newsOf(event, payload);
  if (!news) return undefined;
  const { repository, sender } = readBody(Common, payload);
  const details = (news.details ?? []).map((line) => element('p', {}, line));
  return [
    `[${repository.full_name}] `,
    element('b', {}, [sender.login]),
    ' ',
    ...news.deed,
    ...(details.length > 0 ? [element('blockquote', {}, details)] : []),
  ];
}
