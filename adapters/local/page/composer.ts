import { call } from './api.js';
import { find, showError } from './dom.js';
import { askForName, currentName, randomHex } from './identity.js';
import { type MessageView, textOf } from './views.js';

const TYPING_EVERY_MS = 5000;

type Mode = { kind: 'write' } | { kind: 'reply' | 'edit'; message: MessageView };

/** The box in which a visitor writes, replies and edits. Text leaves it only once the server has stored it. */
export class Composer {
  private readonly form = find('composer', HTMLFormElement);
  private readonly input = find('text', HTMLTextAreaElement);
  private mode: Mode = { kind: 'write' };
  /** What was being written before an edit took the box. */
  private setAside = '';
  private typedAt = 0;
  private unconfirmed: { text: string; nonce: string } | undefined;

  constructor(private readonly onSent: () => void) {
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.submit();
    });
    this.input.addEventListener('input', () => {
      this.fitHeight();
      this.showTyping();
    });
    this.input.addEventListener('keydown', (event) => {
      if (event.key === 'Escape') this.switchTo({ kind: 'write' });
      if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.form.requestSubmit();
    });
    find('cancel', HTMLButtonElement).addEventListener('click', () => this.switchTo({ kind: 'write' }));
  }

  switchTo(mode: Mode): void {
    if (this.mode.kind === 'edit') this.input.value = this.setAside;
    if (mode.kind === 'edit') [this.setAside, this.input.value] = [this.input.value, textOf(mode.message.content)];
    this.mode = mode;
    find('context', HTMLElement).hidden = mode.kind === 'write';
    find('context-text', HTMLElement).textContent =
      mode.kind === 'reply' ? `Replying to ${mode.message.name}: ${mode.message.excerpt}` : 'Editing your message';
    find('send', HTMLButtonElement).textContent = mode.kind === 'edit' ? 'Save' : 'Send';
    this.fitHeight();
    this.input.focus();
  }

  private showTyping(): void {
    if (this.mode.kind === 'edit' || Date.now() - this.typedAt < TYPING_EVERY_MS) return;
    this.typedAt = Date.now();
    call('POST', 'typing').catch(() => {});
  }

  private fitHeight(): void {
    this.input.style.height = 'auto';
    this.input.style.height = `${this.input.scrollHeight}px`;
  }

  private async submit(): Promise<void> {
    const { mode, input } = this;
    const name = currentName();
    const text = input.value;
    if (this.form.ariaBusy === 'true' || text.trim() === '') return;
    if (!name) return askForName();
    this.form.ariaBusy = 'true';
    try {
      if (mode.kind === 'edit') await call('PUT', `messages/${mode.message.id}`, { text });
      else await this.send(name, text, mode.kind === 'reply' ? mode.message.id : undefined);
      showError(undefined);
      // What was typed while the request was under way stays.
      if (input.value.startsWith(text)) input.value = input.value.slice(text.length);
      this.switchTo(this.mode === mode ? { kind: 'write' } : this.mode);
    } catch (error) {
      showError(error);
    } finally {
      this.form.ariaBusy = 'false';
    }
  }

  private async send(name: string, text: string, reply_to: string | undefined): Promise<void> {
    if (this.unconfirmed?.text !== text) this.unconfirmed = { text, nonce: randomHex(12) };
    await call('POST', 'messages', { name, reply_to, ...this.unconfirmed });
    this.unconfirmed = undefined;
    this.onSent();
  }
}
