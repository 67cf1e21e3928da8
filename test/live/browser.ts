import { type BrowserContextOptions, chromium } from 'playwright-core';
import { inject, onTestFinished } from 'vitest';

/** A new browser, and the script errors and policy violations that it meets. */
export async function openPage(address: string, options: BrowserContextOptions = {}) {
  // No name resolves, so neither the browser nor a page can reach past loopback.
  const args = ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1'];
  const browser = await chromium.launch({ executablePath: inject('chromium'), args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1000, height: 640 }, ...options });
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (entry) => entry.text().includes('Content Security Policy') && faults.push(entry.text()));
  page.on('dialog', (dialog) => dialog.accept());
  await page.goto(address);
  return { page, faults };
}

/** A new visitor's browser, with the chat page open. */
export async function openChat(address: string, name?: string) {
  const { page, faults } = await openPage(address);
  if (name) {
    await page.getByLabel('Your name').fill(name);
    await page.getByRole('button', { name: 'Join' }).click();
  }
  await page.getByText('Connected').waitFor();

  const box = page.getByRole('textbox', { name: 'Message' });
  const message = (text: string) => page.locator('.message', { has: page.locator('.text', { hasText: text }) });
  const act = async (text: string, action: string) => {
    const button = message(text).getByRole('button', { name: action });
    await message(text).hover();
    // The message can move away from under the pointer when another comes or goes. The focus keeps its buttons shown.
    await button.focus();
    await button.click();
  };
  const write = async (text: string) => {
    await box.fill(text);
    await box.press('Enter');
    await message(text).waitFor();
    await page.locator('#composer[aria-busy=false]').waitFor();
  };
  return {
    page,
    box,
    faults,
    message,
    act,
    write,
    reply: (parent: string, text: string) => act(parent, 'Reply').then(() => write(text)),
    edit: (old: string, text: string) => act(old, 'Edit').then(() => write(text)),
    remove: (text: string) => act(text, 'Delete'),
    /** Each message as "name: text", and " (re: excerpt)" after a reply. */
    lines: () =>
      page.locator('.message').evaluateAll((nodes) =>
        nodes.map((node) => {
          const [who, text, reply] = ['.name', '.text', '.reply'].map((part) => node.querySelector(part)?.textContent);
          return `${who}: ${text}${reply ? ` (re: ${reply})` : ''}`;
        }),
      ),
  };
}
