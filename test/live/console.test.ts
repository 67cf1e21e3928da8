import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { startDiscord } from '../stand-ins/discord/index.js';
import { TOKEN } from '../support/api.js';
import { startProcess } from '../support/command.js';
import { NO_PERMISSION, sending } from '../support/console.js';
import { discordSetup } from '../support/discord.js';
import { install, localAccount } from '../support/relay.js';
import { openPage } from './browser.js';
import { queryPostgres, startPostgres } from './postgres.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const tokens = { board: { token: 'reader', read_only: true }, bot: { token: 'limited', accounts: ['web'] } };

/** A relay with one message that has crossed, and one that Discord has refused. */
async function hosted() {
  const discord = await startDiscord();
  const site = await install({ ...discordSetup(discord), server: { tokens } });
  const running = await startProcess(site);
  discord.faults.add({ on: sending('refused'), answer: NO_PERMISSION });
  await site.web.post('lobby', `hello ${'x'.repeat(200)}`);
  await site.web.post('lobby', `refused ${MARKUP.replace('<', '&lt;').replace('>', '&gt;')}`);
  await site.drained();
  return { ...discord, site, running };
}

async function signIn(url: string, token: string, options?: object) {
  const opened = await openPage(`${url}/console`, options);
  await opened.page.getByLabel('Token').fill(token);
  await opened.page.keyboard.press('Enter');
  await opened.page.getByRole('navigation').getByRole('link').first().waitFor();
  return opened;
}

const focused = (page: Page) =>
  page.evaluate(() => document.activeElement?.getAttribute('aria-label') ?? document.activeElement?.textContent ?? '');

async function tabTo(page: Page, name: RegExp, key = 'Tab') {
  for (let presses = 0; presses < 20; presses++) {
    await page.keyboard.press(key);
    if (name.test(await focused(page))) return;
  }
  throw new Error(`the keyboard does not reach ${name}`);
}

const refreshed = async (page: Page) => {
  for (const _ of [1, 2]) await page.waitForResponse(/overview/);
};

test('by keyboard alone: sign in, trace a refused message and retry it', async () => {
  const { site, world } = await hosted();
  const { page, faults } = await openPage(`${site.url}/console`);
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const enter = (text: string) => page.keyboard.type(text).then(() => page.keyboard.press('Enter'));
  await page.getByLabel('Token').waitFor();
  await enter('wrong');
  await page.getByText('The token is wrong.').waitFor();
  await enter(TOKEN);
  await page.getByRole('heading', { name: '1 dead letter' }).waitFor();

  await tabTo(page, /^Messages$/, 'Shift+Tab');
  await enter('');
  await page.getByRole('heading', { name: 'Messages' }).waitFor();
  await tabTo(page, /Search messages/);
  await enter('refused');
  await expect.poll(() => page.locator('#message-list .text').allTextContents()).toEqual([`refused ${MARKUP}`]);
  await tabTo(page, /refused </);
  await enter('');
  await page.getByText('1 failed attempt: Discord answered 403: Missing Permissions').waitFor();
  expect(await page.locator('.leg .badge').allTextContents()).toEqual(['delivered', 'refused', 'delivered']);

  await tabTo(page, /^Dead letters/, 'Shift+Tab');
  await enter('');
  await page.getByRole('heading', { name: 'Dead letters' }).waitFor();
  await tabTo(page, /^Retry$/);
  await refreshed(page);
  expect(await page.locator('main img').count()).toBe(0);
  await enter('');
  await page.getByText('There are no dead letters.').waitFor();
  await expect.poll(() => world.contents()).toHaveLength(2);
  expect(requests.filter((url) => !url.startsWith(site.url) || url.includes(TOKEN))).toEqual([]);
  expect(faults).toEqual([]);
});

test('health is live, and the page says when the relay is gone and goes on when it is back', async () => {
  const { site, faults, running } = await hosted();
  const { page } = await signIn(site.url, TOKEN);
  const main = page.getByRole('region', { name: 'main' });
  await page.getByRole('link', { name: '1 dead letter' }).click();
  await page.getByRole('button', { name: 'Drop all' }).click();
  await page.getByText('1 dropped').waitFor();
  await page.getByRole('link', { name: 'Overview' }).click();
  await page.getByRole('heading', { name: 'All is well' }).waitFor();
  expect(await page.getByRole('region', { name: 'Rate' }).locator('strong').textContent()).toBe('5');

  const mend = faults.add({ on: sending('later'), answer: { status: 503 }, times: 1000 });
  await site.web.post('lobby', 'later');
  await page.getByRole('heading', { name: '1 bridge held up' }).waitFor();
  expect(await main.locator('.badge').allTextContents()).toEqual(['1 waiting', 'live', 'live']);
  expect(await main.locator('.problem').textContent()).toMatch(/^discord\/general: .*503/);
  await running.kill('SIGKILL');
  await page.getByText('Roomspan cannot be reached').waitFor();
  mend();
  await startProcess(site);
  await page.getByRole('heading', { name: 'All is well' }).waitFor();
  expect(await page.getByRole('alert').textContent()).toBe('');
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Token').waitFor();
});

/** Discord keeps failing on the first of three messages, whose text and author try to break the page. */
async function stuck() {
  const relay = await hosted();
  const escaped = MARKUP.replace('<', '&lt;').replace('>', '&gt;');
  const cause = { status: 503, body: { message: `${MARKUP} ${'y'.repeat(150)}` } };
  relay.faults.add({ on: sending('stuck'), answer: cause, times: 1e6 });
  await relay.site.web.post('lobby', `<author name="${escaped}"/>stuck ${escaped}`);
  await relay.site.web.post('lobby', `<author name="${'W'.repeat(60)}"/>stuck ${'x'.repeat(400)}`);
  await relay.site.web.post('lobby', '<author name="\u202eשלום"/>שלום, the third');
  return relay;
}

test('the queue shows why a room is stuck and what waits, and can skip and purge', async () => {
  const { site } = await stuck();
  const reader = (await signIn(site.url, 'reader')).page;
  await reader.getByRole('link', { name: 'Queue' }).click();
  await reader.getByText('3 waiting').and(reader.locator('.lane .badge')).waitFor();
  expect(await reader.getByRole('main').getByRole('button').count()).toBe(0);

  const { page, faults } = await signIn(site.url, TOKEN);
  await page.getByRole('link', { name: 'Queue' }).click();
  await page.locator('.lane .problem', { hasText: '503' }).waitFor();
  await page.getByRole('link', { name: 'Deliveries' }).click();
  const texts = () => page.locator('.deliveries .text').allTextContents();
  await expect.poll(texts).toEqual([`stuck ${MARKUP}`, expect.stringMatching(/^stuck x/), 'שלום, the third']);
  expect([await page.locator('.deliveries bdi').first().textContent(), await page.locator('main img').count()]).toEqual(
    [MARKUP, 0],
  );
  await page.getByRole('button', { name: 'Skip the first' }).click();
  await page.getByText('1 dead letter made').waitFor();
  await expect.poll(texts).toHaveLength(2);
  await page.getByRole('button', { name: 'Purge' }).click();
  await page.getByText('Nothing waits for this room.').waitFor();
  expect([site.waiting(), faults]).toEqual([0, []]);
});

test('a token is as limited as in the API', async () => {
  const { site } = await hosted();
  const reader = (await signIn(site.url, 'reader')).page;
  await reader.getByRole('link', { name: 'Dead letters' }).click();
  await reader.getByText('This token can only read.').waitFor();
  expect(await reader.getByRole('main').getByRole('button').count()).toBe(0);
  const limited = (await signIn(site.url, 'limited')).page;
  await limited.getByRole('heading', { name: 'All is well' }).waitFor();
  expect(await limited.locator('.account b').allTextContents()).toEqual(['web']);
});

/** The lowest ratio of contrast, as WCAG has it, between any text on the page and what is behind it. */
function lowestContrast(): number {
  const canvas = document.createElement('canvas').getContext('2d', { willReadFrequently: true }) as any;
  const luminance = (layers: string[]) => {
    for (const colour of layers) Object.assign(canvas, { fillStyle: colour }).fillRect(0, 0, 1, 1);
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = (node: Element | null): string[] =>
    node ? [...behind(node.parentElement), getComputedStyle(node).backgroundColor] : [];
  const hasText = (node: Element) => [...node.childNodes].some((child) => child.nodeValue?.trim());
  const texts = [...document.body.querySelectorAll('*')].filter((node) => node.checkVisibility() && hasText(node));
  const ratios = texts.map((node) => luminance([getComputedStyle(node).color]) / luminance(behind(node)));
  return Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)));
}

test.each(['light', 'dark'])('in %s, every view is readable and fits a phone', async (colorScheme) => {
  const { site } = await stuck();
  const { page, faults } = await signIn(site.url, TOKEN, { colorScheme, viewport: { width: 320, height: 640 } });
  for (const [link, heading] of [
    ['Messages', 'Messages'],
    ['Queue', 'Queue'],
    ['Deliveries', 'Queue'],
    ['Dead letters', 'Dead letters'],
    ['Trace', 'The way of a message'],
    ['Overview', 'Bridges'],
  ]) {
    await page.getByRole('link', { name: link }).click();
    await page.getByRole('heading', { name: heading }).waitFor();
    if (link === 'Deliveries') await page.locator('.deliveries').waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    expect(await page.evaluate(lowestContrast)).toBeGreaterThan(4.5);
  }
  const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(Number(/\d+/.exec(background)?.[0]) < 128).toBe(colorScheme === 'dark');
  expect(faults).toEqual([]);
});

test('of hundreds of bridges those in trouble come first, and the others are found by the filter', async () => {
  const discord = await startDiscord();
  const names = Array.from({ length: 400 }, (_, n) => `b${n}`);
  const site = await install({
    server: { token: undefined },
    accounts: { discord: discord.account, web: localAccount(...names.flatMap((name) => [name, `${name}-copy`])) },
    bridges: {
      ...Object.fromEntries(names.map((name) => [name, [`web/${name}`, `web/${name}-copy`]])),
      lost: [...names.slice(0, 20).map((name) => `web/${name}`), 'discord/999999999999999999'],
    },
  });
  await startProcess(site);
  const { page, faults } = await openPage(`${site.url}/console/`);
  const shown = () => page.locator('.bridge h3').allTextContents();
  await expect.poll(shown).toEqual(['lost', ...names.slice(0, 23)]);
  expect(await page.locator('.bridge .badge').first().textContent()).toBe('blocked');
  await page.getByText('13 more rooms').click();
  await page.getByRole('button', { name: 'Show more' }).click();
  await refreshed(page);
  expect([(await shown()).length, await page.locator('details[open]').count()]).toEqual([72, 1]);
  await page.getByLabel('Filter bridges').fill('B399-copy');
  expect(await shown()).toEqual(['b399']);
  expect(faults).toEqual([]);
});

test('on PostgreSQL it shows the nodes, and an account follows when its node stops', async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  await queryPostgres(postgres.url, 'CREATE DATABASE nodes');
  const setup = { accounts: { web: localAccount('lobby') }, storage: { url: new URL('nodes', postgres.url).href } };
  const [first, second] = [await install(setup), await install(setup)];
  const owner = await startProcess(first);
  await startProcess(second);
  const { page, faults } = await signIn(second.url, TOKEN);
  const texts = (selector: string) => page.locator(selector).allInnerTexts();
  await expect.poll(async () => (await texts('.node .badge')).sort()).toEqual(['running', 'this node']);
  await owner.kill('SIGTERM');
  const { host } = new URL(second.url);
  await expect.poll(() => texts('.node b')).toEqual([host]);
  await expect.poll(() => texts('.account small')).toEqual(['local', `on ${host}`]);
  expect(faults).toEqual([]);
});
