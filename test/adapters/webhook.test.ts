import { WebhookClient } from 'discord.js';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fromGitHub } from '../../adapters/webhook/github.js';
import { toPost } from '../../adapters/webhook/inbound.js';
import { requireSignature } from '../../adapters/webhook/signature.js';
import { loadConfig } from '../../src/config/load.js';
import { toPlainText } from '../../src/markup/plain.js';
import { descendants } from '../../src/protocol/elements.js';
import { ApiError } from '../../src/protocol/errors.js';
import { serializeContent } from '../../src/protocol/serialize.js';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { commit, deliver, events, SITE } from '../stand-ins/github.js';
import { download, sourceIn } from '../support/api.js';
import { PIXEL } from '../support/basics.js';
import { breakTable } from '../support/posting.js';
import { install, localAccount, startRelay } from '../support/relay.js';

const TOKEN = 'hook-token-0123456789';
const OTHER_TOKEN = 'other-token-0123456789';
const SECRET = 'signing secret';
const JSON_TYPE = { 'content-type': 'application/json' };
const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };

async function hooked(accounts = {}, rooms: string[] = []) {
  const relay = await startRelay({
    accounts: {
      hooks: { adapter: 'webhook', hooks: { ci: { token: TOKEN, github_secret: SECRET } } },
      more: { adapter: 'webhook', hooks: { ci: { token: OTHER_TOKEN, name: 'Other' } } },
      web: localAccount('probe'),
      ...accounts,
    },
    bridges: { main: { rooms: ['hooks/ci', 'more/ci', 'web/probe', ...rooms], mass_pings: true } },
  });
  const address = `${relay.url}/webhooks/ci/${TOKEN}`;
  const post = (body: any, headers = {}, path = '') => fetch(address + path, { method: 'POST', headers, body });
  const json = (body: object, headers = {}, path = '') =>
    post(JSON.stringify(body), { ...JSON_TYPE, ...headers }, path);
  const crossed = () => relay.drained().then(() => relay.web.texts('probe'));
  const names = async () => (await relay.web.list('probe')).map(({ content }) => /name="(.*?)"/.exec(content)[1]);
  return { relay, address, post, json, crossed, names };
}

const told = async (answer: Promise<Response>) => {
  const response = await answer;
  return `${response.status} ${await response.text()}`;
};

describe('a hook', () => {
  test('takes each shape of body, and answers as its senders expect', async () => {
    const { post, json, crossed, names } = await hooked();
    expect(await (await post('**1** <b>\r\n')).json()).toMatchObject({ id: expect.any(String), content: '**1** <b>' });
    await post('2 + 2 = 4 & 100%', FORM_TYPE);
    expect(await told(json({ content: '**3**', username: 'Discord', avatar_url: null }))).toBe('204 ');
    await json({ content: '4', masquerade: { name: 'Stoat' } });
    expect(await told(json({ text: '*5*', username: 'Slack' }))).toBe('200 ok');
    await post(new URLSearchParams({ payload: '{"text":"6 é"}' }));
    await post('{"text":"7+7"}', FORM_TYPE);
    await post(new URLSearchParams({ content: '8' }));
    expect(await told(post('{"text":"9"}', {}, '/slack'))).toBe('200 ok');
    expect(await crossed()).toEqual([
      '**1** &lt;b&gt;',
      '2 + 2 = 4 &amp; 100%',
      '<b>3</b>',
      '4',
      '<b>5</b>',
      '6 é',
      '7+7',
      '8',
      '9',
    ]);
    expect((await names()).slice(0, 5)).toEqual(['ci', 'ci', 'Discord', 'Stoat', 'Slack']);
  });

  test("serves discord.js's webhook client: a file, a card, an edit and a deletion", async () => {
    const { relay, crossed } = await hooked();
    const client = new WebhookClient({ id: 'ci', token: TOKEN }, { rest: { api: `${relay.url}/api` } });
    onTestFinished(() => client.destroy());
    await client.send({ files: [{ attachment: PIXEL, name: 'dot.png' }] });
    const { id } = await client.send({ embeds: [{ title: 'Build', fields: [{ name: 'State', value: 'running' }] }] });
    const [image, card] = await crossed();
    expect(await download(relay.url, sourceIn(image))).toEqual(PIXEL);
    expect(card).toBe('<blockquote><p><b>Build</b></p><p><b>State</b>: running</p></blockquote>');
    await client.editMessage(id, { content: 'passed' });
    expect(await crossed()).toEqual([image, 'passed']);
    await client.deleteMessage(id);
    expect(await crossed()).toEqual([image]);
    await expect(client.editMessage('1', { content: 'x' })).rejects.toThrow('this hook has no such message');
  });

  test('gives each name an identity of its own, which stays', async () => {
    const { relay, json } = await hooked();
    for (const username of ['Red', 'Blue', 'Red']) await json({ content: 'hi', username });
    const rows = relay.query('SELECT * FROM messages ORDER BY id');
    const [red, blue, again] = rows.map(({ author }) => JSON.parse(author).key);
    expect([again === red, blue === red]).toEqual([true, false]);
  });

  test('lets a repeated key cross once, also side by side and after a restart', async () => {
    const { relay, post, json, crossed } = await hooked();
    const send = async (key: string) => (await (await post(key, { 'idempotency-key': key })).json()).id;
    const ids = await Promise.all([send('a'), send('a')]);
    await relay.restart();
    expect([...ids, await send('a')]).toEqual([ids[0], ids[0], ids[0]]);
    await send('b');
    for (const _ of [1, 2]) await json({ content: 'c', nonce: 'n' });
    expect(await crossed()).toEqual(['a', 'b', 'c']);
  });

  test('answers 503 for what it could not store, and takes it later under the same key', async () => {
    const { relay, post, crossed } = await hooked();
    const mend = breakTable(relay.databaseFile, 'deliveries');
    expect((await post('one', { 'idempotency-key': 'k' })).status).toBe(503);
    mend();
    expect((await post('one', { 'idempotency-key': 'k' })).status).toBe(200);
    expect(await crossed()).toEqual(['one']);
    expect(relay.log()).not.toContain(TOKEN);
  });

  test('names the cause of each refusal, and logs no secret', async () => {
    const { relay, address, post, json, crossed } = await hooked();
    const files = (count: number, size: number) => {
      const form = new FormData();
      for (let n = 0; n < count; n++) form.append(`files[${n}]`, new Blob([Buffer.alloc(size)]), 'a.bin');
      return form;
    };
    const refusals: [() => Promise<Response>, RegExp][] = [
      [() => post('x', {}, 'x'), /^404 .*no hook has this name and token/],
      [() => fetch(address.replace('/ci/', '/constructor/')), /^404 .*no hook/],
      [() => post('x', {}, '%E0'), /^400 /],
      [() => post('x', {}, '/teams'), /^404 .*\/slack and \/github/],
      [() => fetch(address, { method: 'DELETE' }), /^405 .*config file/],
      [() => post(' \n'), /^400 .*empty/],
      [() => json({ content: '' }), /^400 .*empty/],
      [() => post('{"content":', JSON_TYPE), /^400 .*not valid JSON/],
      [() => post('[]', JSON_TYPE), /^400 .*JSON object/],
      [() => json({ message: 'x' }), /^400 .*none of the keys content/],
      [() => json({ embeds: [{ fields: [{ name: 'a' }] }] }), /^400 .*embeds.0.fields.0.value: is required/],
      [() => post(PIXEL), /^400 .*not UTF-8/],
      [() => post('x', { 'content-type': 'multipart/form-data; boundary=b' }), /^400 .*multipart/],
      [() => post('x', { 'idempotency-key': 'k'.repeat(256) }), /^400 .*Idempotency-Key/],
      [() => post('x'.repeat(40_001)), /^413 .*40000 characters/],
      [() => post('x'.repeat(262_145)), /^413 .*262144 bytes/],
      [() => post(files(11, 1)), /^413 .*10 files/],
      [() => post(files(1, 25 * 1024 * 1024)), /^413 .*26214400 bytes/],
    ];
    for (const [send, cause] of refusals) expect(await told(send())).toMatch(cause);
    expect(await crossed()).toEqual([]);
    expect(relay.log()).not.toMatch(/error|hook-token/);
  });

  test('shares its path with another account, and tells its name but not its token', async () => {
    const { relay, crossed, names } = await hooked();
    const address = `${relay.url}/webhooks/ci/${OTHER_TOKEN}`;
    expect(await (await fetch(address)).json()).toEqual({ id: 'ci', type: 1, channel_id: 'ci', name: 'Other' });
    await fetch(address, { method: 'POST', body: 'hi' });
    expect([await crossed(), await names()]).toEqual([['hi'], ['Other']]);
  });

  test('takes only web addresses for pictures', () => {
    const own = 'internal:local/web/files/x';
    const bodies = [
      { content: 'x', avatar_url: own, embeds: [{ url: own, image: { url: own } }] },
      { text: 'x', icon_url: own, blocks: [{ type: 'image', image_url: own }], attachments: [{ image_url: own }] },
    ];
    for (const fields of bodies) expect(JSON.stringify(toPost({ fields, files: [] }, false))).not.toContain(own);
  });

  test.each([
    [{}, /at least one hook/],
    [{ ci: { token: 'tiny-secret' } }, /16 to 200/],
    [{ 'c i': { token: TOKEN } }, /only ASCII letters/],
  ])('is not configured as %j', async (hooks, cause) => {
    const { file } = await install({ accounts: { hooks: { adapter: 'webhook', hooks } } });
    await expect(loadConfig(file)).rejects.toThrow(cause);
  });
});

describe('a Slack-shaped body', () => {
  const read = (fields: object) => toPost({ fields, files: [] }, true).content;
  const mrkdwn = (text: string) => ({ type: 'mrkdwn', text });

  test.each([
    ['*b _i_* ~s~ `*c*`', '<b>b <i>i</i></b> <s>s</s> <code>*c*</code>'],
    ['snake_case_name 2*3*4 * a * https://a.example/_x_/', 'snake_case_name 2*3*4 * a * https://a.example/_x_/'],
    ['_<https://a.example/_x_?a&amp;b|see>_', '<i><a href="https://a.example/_x_?a&amp;b">see</a></i>'],
    ['<!channel> <@U1|dev> <#C1|ops> <!subteam^S1|@team>', '@channel @dev #ops @team'],
    ['&lt;b&gt; &amp;lt; <javascript:x|y>', '&lt;b&gt; &amp;lt; y (javascript:x)'],
    ['a\n&gt; b\n> c\nd```\n*e*\n```', 'a<blockquote>b\nc</blockquote>d<code-block>*e*</code-block>'],
    ['<!date^0^{date}|then>', '<time datetime="1970-01-01T00:00:00.000Z"/>'],
  ])('reads %j', (text, expected) => expect(serializeContent(read({ text }))).toBe(expected));

  test('shows blocks in place of the text, and attachments below', () => {
    const words = { type: 'rich_text_section', elements: [{ type: 'text', text: 'item', style: { bold: true } }] };
    const blocks = [
      { type: 'header', text: { type: 'plain_text', text: 'Alert' } },
      { type: 'divider' },
      { type: 'section', text: mrkdwn('*disk* full'), fields: [mrkdwn('db1')] },
      {
        type: 'context',
        elements: [{ type: 'image', image_url: 'https://a.example/i.png' }, mrkdwn('a'), mrkdwn('b')],
      },
      { type: 'rich_text', elements: [{ type: 'rich_text_list', style: 'bullet', elements: [words] }] },
      {
        type: 'actions',
        elements: [{ type: 'button', style: 'danger', text: mrkdwn('Open'), url: 'https://a.example' }],
      },
    ];
    const attachments = [{ title: 'Load', fallback: 'no', fields: [{ title: 'Now', value: 9 }] }, { fallback: 'only' }];
    expect(toPlainText(read({ text: 'no', blocks, attachments }))).toBe(
      'Alert\ndisk full\ndb1\na b\n• item\nOpen (https://a.example)\n> Load\n> Now: 9\nonly',
    );
    expect(read({ text: '*as is*', mrkdwn: false, blocks: [{ type: 'divider' }] })).toEqual(['*as is*']);
  });

  test('keeps every letter of any text, and makes no mention', () => {
    const pieces = fc.constantFrom('*', '_', '~', '`', '```', '<', '>', '\n', ' ', '|', '@', '!', 'é', 'ж', '😀');
    const letters = (text: string) =>
      text
        .match(/[éж😀]/gu)
        ?.sort()
        .join('');
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 40, size: 'max' }), (parts) => {
        const content = read({ text: parts.join('') });
        expect(letters(toPlainText(content))).toBe(letters(parts.join('')));
        expect([...descendants(content)].map(({ type }) => type)).not.toContain('at');
      }),
      { seed: 7, numRuns: 1000 },
    );
  });

  test('is read or refused, whatever its keys hold', () => {
    const keys = fc.constantFrom('text', 'blocks', 'attachments', 'content', 'embeds', 'components');
    fc.assert(
      fc.property(fc.dictionary(keys, fc.jsonValue()), (fields) => {
        try {
          expect(toPost({ fields, files: [] }, false).content).toBeInstanceOf(Array);
        } catch (error) {
          expect(error).toBeInstanceOf(ApiError);
        }
      }),
      { seed: 7, numRuns: 500 },
    );
  });
});

describe('GitHub', () => {
  const [issue, pull] = [`#12 (${SITE}/issues/12): It leaks`, `#12 (${SITE}/pull/12): It leaks`];
  const seven = [1, 2, 3, 4, 5, 6, 7].map((n) => commit(n, `c${n}`));

  test.each([
    [
      events.push({ commits: [commit(1, 'Fix\n\nWhy')] }),
      `pushed 1 commit (${SITE}/commit/1) to main\n> 1111111 Fix (Dev)`,
    ],
    [
      events.push({ commits: seven, forced: true }),
      `force-pushed 7 commits (${SITE}/compare/a...b) to main\n> … 2 earlier commits\n> 3333333 c3 (Dev)\n> 4444444 c4 (Dev)\n> 5555555 c5 (Dev)\n> 6666666 c6 (Dev)\n> 7777777 c7 (Dev)`,
    ],
    [events.push({ ref: 'refs/heads/a/b', created: true }), 'created the branch a/b'],
    [events.push({ forced: true }), 'force-pushed the branch main'],
    [events.push({ ref: 'refs/tags/v1', created: true }), 'created the tag v1'],
    [events.push({ deleted: true }), 'deleted the branch main'],
    [events.issue('opened', { body: '<!-- Say how -->\r\nAt\r\nnight' }), `opened issue ${issue}\n> At night`],
    [events.issue('closed', { state_reason: 'not_planned' }), `closed, as not planned, issue ${issue}`],
    [events.issue('reopened'), `reopened issue ${issue}`],
    [events.comment('x'.repeat(999)), `commented on issue #12 (${SITE}/issues/12#c): It leaks\n> ${'x'.repeat(299)}…`],
    [events.pull('opened', { draft: true }), `opened draft pull request ${pull}`],
    [events.pull('closed', { merged: true }), `merged pull request ${pull}`],
    [events.pull('closed', { merged: false }), `closed pull request ${pull}`],
    [events.pull('ready_for_review'), `asked for a review of pull request ${pull}`],
    [events.review('approved', null), `approved pull request #12 (${SITE}/pull/12#r): It leaks`],
    [
      events.release('published', { name: 'Lift', body: 'New' }),
      `published release v1.0 (${SITE}/releases/v1.0): Lift\n> New`,
    ],
    [events.release('published', { prerelease: true }), `published pre-release v1.0 (${SITE}/releases/v1.0)`],
  ])('event %# reads well', (delivery, text) => {
    expect(toPlainText(fromGitHub(...delivery))).toBe(`[acme/rocket] dev ${text}`);
  });

  test('crosses once for each delivery, as JSON or as a form, and not for what is not shown', async () => {
    const { relay, address, crossed, names } = await hooked();
    const send = (delivery: any, options = {}) => told(deliver(`${address}/github`, SECRET, delivery, options));
    const first = await send(events.issue('opened', { title: 'één + 100%' }), { id: 'one', asForm: true });
    await relay.restart();
    expect(await send(events.issue('opened'), { id: 'one' })).toBe(first);
    await send(events.issue('closed'));
    const unshown = [
      events.ping(),
      events.issue('labeled'),
      events.release('created'),
      events.review('commented', null),
    ];
    for (const delivery of unshown) expect(await send(delivery)).toMatch(/^200 {"ignored"/);
    expect(await crossed()).toEqual([expect.stringMatching(/opened.*één \+ 100%$/), expect.stringContaining('closed')]);
    expect(await names()).toEqual(['GitHub', 'GitHub']);
  });

  test('is refused without the right signature or headers', async () => {
    const { relay, address, crossed } = await hooked();
    const [url, opened] = [`${address}/github`, events.issue('opened')];
    expect(await told(deliver(url, 'another', opened))).toMatch(/^403 .*signature is wrong/);
    expect(await told(deliver(url, undefined, opened))).toMatch(/^403 .*X-Hub-Signature-256 is missing/);
    expect(await told(deliver(url.replace(TOKEN, OTHER_TOKEN), SECRET, opened))).toMatch(/^403 .*no github_secret/);
    expect(await told(deliver(address, SECRET, opened))).toMatch(/^400 .*add \/github/);
    expect(await told(deliver(url, SECRET, opened, { id: '' }))).toMatch(/^400 .*X-GitHub-Delivery/);
    expect(await told(deliver(url, SECRET, events.issue('opened', { title: null })))).toMatch(/^400 .*issue.title/);
    expect(await crossed()).toEqual([]);
    expect(relay.log()).not.toMatch(/hook-token|signing secret/);
  });

  test("accepts the test values in GitHub's manual", () => {
    const signature = 'sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17';
    const check = (body: string) => () => requireSignature("It's a Secret to Everybody", Buffer.from(body), signature);
    expect(check('Hello, World!')).not.toThrow();
    expect(check('Hello, World?')).toThrow('wrong');
  });

  test("keeps its users' words as text, which pings nobody even where mass pings are allowed", async () => {
    const discord = await startDiscord();
    const { address, json, crossed } = await hooked({ discord: discord.account }, [`discord/${CHANNEL}`]);
    const words = '@everyone <@&123456789012345678> <at type="all"/> **b** [x](https://a.example)';
    await deliver(`${address}/github`, SECRET, events.issue('opened', { title: words, body: words }));
    await deliver(`${address}/github`, SECRET, events.push({ ref: 'refs/heads/`@here', commits: [commit(1, words)] }));
    await json({ content: '@everyone <@123456789012345678>' });
    await json({ text: '<!everyone>' });
    const texts = await crossed();
    expect(texts[0]).toContain('&lt;at type="all"/&gt; **b** [x](https://a.example)');
    expect(texts.join()).not.toContain('<at');
    expect([discord.world.messages.length, discord.world.pings]).toEqual([4, []]);
  });
});
