import { expect, test } from 'vitest';
import { TOKEN } from '../support/api.js';
import { PIXEL } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { install, localAccount } from '../support/relay.js';
import { openChat } from './browser.js';

async function hosted() {
  const web = {
    adapter: 'local',
    rooms: ['lobby', 'news', 'staff'],
    visitors: ['lobby', { room: 'news', access: 'read' }],
  };
  const site = await install({ accounts: { web } });
  return { site, running: await startProcess(site) };
}

test('visitors see each other at once, and can change only what they wrote', async () => {
  const { site } = await hosted();
  const [one, two] = [await openChat(site.url, 'One'), await openChat(site.url, 'Two')];
  await one.write('hello');
  await two.reply('hello', 'hi');
  await one.page.reload();
  await one.edit('hello', 'hello all');
  await expect.poll(two.lines).toEqual(['One: hello all', 'Two: hi (re: One hello all)']);
  expect(await two.message('hello all').getByRole('button').allTextContents()).toEqual(['React', 'Reply']);
  await one.remove('hello all');
  await expect.poll(two.lines).toEqual(['Two: hi (re: Reply to a message that is gone)']);
});

test('what people write stays text, and the page holds no token', async () => {
  const { site } = await hosted();
  const markup = '<img src=x onerror=alert(1)><b>x</b>';
  const chat = await openChat(site.url, markup);
  const bodies: Promise<string>[] = [];
  chat.page.on('requestfinished', (request) =>
    bodies.push(
      request
        .response()
        .then((response) => response?.text() ?? '')
        .catch(() => ''),
    ),
  );
  await chat.page.reload();
  await chat.write(markup);
  await site.web.post('lobby', '<a href="javascript:alert(1)">click</a> <script>x</script> <spl>ending</spl>');
  await expect.poll(chat.lines).toEqual([`${markup}: ${markup}`, 'web: click (javascript:alert(1)) x ending']);
  expect(await chat.page.locator('.message').locator('img, b, a, script').count()).toBe(0);
  expect(await chat.page.getByText('ending', { exact: true }).isVisible()).toBe(false);
  await chat.page.getByRole('button', { name: 'Show spoiler' }).click();
  expect(await chat.page.getByText('ending', { exact: true }).isVisible()).toBe(true);
  const received = (await Promise.all(bodies)).join();
  expect(received).toContain('visitorId');
  expect(received).not.toContain(TOKEN);
  expect(chat.faults).toEqual([]);
});

test('the page offers only opened rooms, and no box in one that is read-only', async () => {
  const { site } = await hosted();
  for (let n = 1; n <= 60; n++) await site.web.post('news', `item ${n}`);
  const chat = await openChat(`${site.url}/chat/web/news/`);
  expect(await chat.page.getByRole('navigation').getByRole('link').allTextContents()).toEqual(['lobby', 'news']);
  expect(await chat.box.isVisible()).toBe(false);
  expect(await chat.lines()).toHaveLength(50);
  await chat.page.getByRole('button', { name: 'Show earlier messages' }).click();
  await expect.poll(chat.lines).toEqual(Array.from({ length: 60 }, (_, n) => `web: item ${n + 1}`));
  expect((await chat.page.goto(`${site.url}/chat/web/staff`))?.status()).toBe(404);
});

test('text that could not be sent stays in the box, and goes out once when the server is back', async () => {
  const { site, running } = await hosted();
  const chat = await openChat(site.url, 'One');
  await running.kill('SIGKILL');
  await chat.box.fill('still here');
  await chat.box.press('Enter');
  await chat.page.getByText('cannot be reached').waitFor();
  expect(await chat.box.inputValue()).toBe('still here');
  await startProcess(site);
  await chat.box.press('Enter');
  await expect.poll(chat.lines).toEqual(['One: still here']);
  await expect.poll(() => chat.box.inputValue()).toBe('');
});

test('visitors react, and see the reactions, pins and typing of others', async () => {
  const { site } = await hosted();
  const [one, two] = [await openChat(site.url, 'One'), await openChat(site.url, 'Two')];
  await one.write('hello');
  const [{ id: message_id }] = await site.web.list('lobby');
  await two.act('hello', 'React');
  await two.page.getByRole('button', { name: '🎉' }).click();
  await one.page.getByRole('button', { name: '🎉 1' }).click();
  await two.page.getByRole('button', { name: '🎉 2', pressed: true }).click();
  await site.web.react('lobby', message_id, '<b>x</b>');
  await site.web.call('pin.create', { channel_id: 'lobby', message_id });
  await site.web.call('typing.create', { channel_id: 'lobby' });
  await two.page.getByText('web is typing…').waitFor();
  await expect
    .poll(() => two.page.locator('.pinned, .reaction').allTextContents())
    .toEqual(['pinned', '🎉 1', '<b>x</b> 1']);
  expect([...one.faults, ...two.faults]).toEqual([]);
});

test('headings, lists, times, emoji and media are drawn, and typing crosses between rooms', async () => {
  const site = await install({
    accounts: { web: localAccount('lobby', 'annex') },
    bridges: { main: ['web/lobby', 'web/annex'] },
  });
  await startProcess(site);
  const [chat, other] = [await openChat(site.url, 'One'), await openChat(`${site.url}/chat/web/annex`, 'Two')];
  const src = await site.web.upload(PIXEL);
  await site.web.post(
    'annex',
    `<h2>Plan</h2><ol><li>first<ul><li>inner</li></ul></li></ol><time datetime="2030-06-01T12:00:00Z"/> <emoji name="cat" src="${src}"/><audio src="${src}" title="note.ogg"/>`,
  );
  const message = chat.message('Plan');
  await message.locator('img.emoji[alt=":cat:"]').waitFor();
  expect(await message.locator('.text :is(h2, .item, time)').allTextContents()).toEqual([
    'Plan',
    '1. first',
    '  • inner',
    expect.stringContaining('2030'),
  ]);
  expect(await message.locator('audio').count()).toBe(1);
  await other.write('hello');
  await other.page.reload();
  await other.box.fill('more');
  await chat.page.getByText('Two is typing').waitFor();
  expect(chat.faults).toEqual([]);
});
