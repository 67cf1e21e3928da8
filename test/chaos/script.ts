import { MARK, type Shown } from './checker.js';
import type { Person } from './people.js';
import type { Random } from './random.js';

const CHANGES = { edit: 0.17, remove: 0.08, react: 0.17, unreact: 0.08 };
const KINDS = { long: 0.04, twin: 0.04 };
const EMOJI = ['👍', '🎉', '👀'];
/** People change what is on their screen. */
const IN_VIEW = 30;
/** Two such paragraphs do not fit into one message on Discord or Stoat. */
const FILLER = ' lorem'.repeat(200);

/** What one person does, an action at a time. The last digit of a message's number says what kind it is. */
export class Script {
  /** The marks of the messages that have been acknowledged, and not deleted. */
  readonly standing: string[] = [];
  readonly done: Record<string, number> = {};
  private readonly reacted = new Set<string>();
  private count = 0;
  private twin: string | undefined;

  constructor(
    readonly person: Person,
    private readonly random: Random,
  ) {}

  async act(): Promise<void> {
    const change = this.twin || !this.person.edit ? undefined : this.random.weighted(CHANGES);
    const action = change && (await this.change(change, await this.person.read(IN_VIEW))) ? change : await this.post();
    this.done[action] = (this.done[action] ?? 0) + 1;
  }

  private text(name: string, version: number): string {
    if (!name.endsWith('1')) return `${name}p0v${version}`;
    // An edit never adds a part, which would rightly come after later messages.
    const paragraphs = Math.max(1, 3 - version);
    return Array.from({ length: paragraphs }, (_, place) => `${name}p${place}v${version}${FILLER}`).join('\n\n');
  }

  private async post(): Promise<string> {
    const { person, twin } = this;
    const kind = twin || !person.edit ? undefined : this.random.weighted(KINDS);
    const name = twin ?? `${person.letter}${++this.count}${kind ? { long: 1, twin: 2 }[kind] : 0}`;
    this.twin = kind === 'twin' ? name : undefined;
    await person.post(this.text(name, 0));
    this.standing.push(name);
    return 'post';
  }

  /** False if nothing in view allows it. */
  private async change(change: keyof typeof CHANGES, view: Shown[]): Promise<boolean> {
    const { person, random, reacted } = this;
    const marked = view.flatMap(({ id, text, writer }) => {
      const [, letter, number, , version] = new RegExp(MARK.source).exec(text) ?? [];
      return letter && !number.endsWith('2') ? [{ id, writer, name: letter + number, version: Number(version) }] : [];
    });
    if (change === 'edit' || change === 'remove') {
      const own = random.pick(marked.filter(({ writer }) => writer === person.letter));
      if (!own) return false;
      if (change === 'remove') this.standing.splice(this.standing.indexOf(own.name), 1);
      await (change === 'edit' ? person.edit?.(own.id, this.text(own.name, own.version + 1)) : person.remove?.(own.id));
      return true;
    }
    const active = change === 'react';
    const choices = marked
      .filter(({ name }) => name.endsWith('0'))
      .flatMap(({ id }) => EMOJI.map((emoji) => ({ id, emoji })));
    const choice = random.pick(choices.filter(({ id, emoji }) => reacted.has(id + emoji) !== active));
    if (!choice || !person.react) return false;
    reacted[active ? 'add' : 'delete'](choice.id + choice.emoji);
    await person.react(choice.id, choice.emoji, active);
    return true;
  }
}
