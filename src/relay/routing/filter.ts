import type { Author } from '../../adapter/contract.js';
import type { Logger } from '../../base/logger.js';
import type { Rules } from '../../config/rules.js';
import type { Quote } from '../../markup/envelope.js';
import { lower } from '../../markup/lower.js';
import { toPlainText } from '../../markup/plain.js';
import { singleLine } from '../../markup/text.js';
import type { Signer } from '../../media/signer.js';
import { attribute, type Content, type Element, isMedia, type Node } from '../../protocol/elements.js';
import { parseStored } from '../../protocol/parse.js';
import { nameInAddress } from '../render/file-names.js';
import { withinTimeLimit } from './patterns.js';

/** The rules that keep something of a room from the others. */
export type HidingRules = Pick<
  Rules,
  'ignoredUsers' | 'ignoredNames' | 'ignoresBots' | 'ignoredPatterns' | 'replacements' | 'nameReplacements'
>;

/** The attributes that a reader sees as text. */
const TEXT_ATTRIBUTES = ['href', 'title', 'alt', 'content', 'text'];

const replacedIn = (text: string, replacements: Rules['replacements']) =>
  replacements.reduce((now, rule) => now.replace(rule.pattern, rule.with), text);

/** For names and addresses, which a rule that only adds text, such as a prefix, would break. */
const hiddenIn = (text: string, replacements: Rules['replacements']) =>
  replacements.reduce((now, rule) => {
    const replaced = now.replace(rule.pattern, rule.with);
    return replaced.includes(now) ? now : replaced;
  }, text);

/** Applies `ignore`, `replace` and `replace_names`. No other code reads those rules. */
export class Filter {
  private readonly rules: HidingRules;

  /** Of several sets of rules, all hold. */
  constructor(
    all: HidingRules[],
    private readonly signer: Signer,
    private readonly log: Logger,
  ) {
    this.rules = {
      ignoredUsers: new Set(all.flatMap((rules) => [...rules.ignoredUsers])),
      ignoredNames: all.flatMap((rules) => rules.ignoredNames),
      ignoresBots: all.some((rules) => rules.ignoresBots),
      ignoredPatterns: all.flatMap((rules) => rules.ignoredPatterns),
      replacements: all.flatMap((rules) => rules.replacements),
      nameReplacements: all.flatMap((rules) => rules.nameReplacements),
    };
  }

  get hidesText(): boolean {
    return this.rules.replacements.length + this.rules.ignoredPatterns.length > 0;
  }

  get hidesNames(): boolean {
    return this.rules.nameReplacements.length > 0;
  }

  ignoresPerson({ id, name, username, isBot }: Partial<Author>): boolean {
    const { ignoresBots, ignoredUsers, ignoredNames } = this.rules;
    if (ignoresBots && isBot) return true;
    if ([id, name, username].some((known) => known && ignoredUsers.has(known.toLowerCase()))) return true;
    return name !== undefined && this.matches(ignoredNames, name);
  }

  /** `content` is as it is stored. */
  ignoresContent(content: string): boolean {
    const { ignoredPatterns } = this.rules;
    return ignoredPatterns.length > 0 && this.matches(ignoredPatterns, toPlainText(lower(parseStored(content), [])));
  }

  content(content: Content): Content {
    const { replacements, nameReplacements } = this.rules;
    if (replacements.length + nameReplacements.length === 0) return content;
    const replace = (node: Node): Node =>
      typeof node === 'string'
        ? replacedIn(node, replacements)
        : { ...node, attrs: this.attributesOf(node), children: node.children.map(replace) };
    return this.guarded(() => content.map(replace)) ?? content;
  }

  text(text: string): string {
    const { replacements } = this.rules;
    return replacements.length === 0 ? text : (this.guarded(() => hiddenIn(text, replacements)) ?? text);
  }

  /** For the first words of a text that is not stored. If they were cut, a pattern may have matched only the whole. */
  excerpt(text: string): string | undefined {
    const isUncheckable = text.endsWith('…') && this.hidesText;
    return isUncheckable || this.matches(this.rules.ignoredPatterns, text) ? undefined : this.text(text);
  }

  /** What a platform told of a parent that is not stored. */
  quote({ authorId, authorName, excerpt }: Quote): Omit<Quote, 'id'> {
    if (this.ignoresPerson({ id: authorId, name: authorName })) return {};
    const name = authorName ?? authorId;
    const by = name === undefined ? undefined : this.author({ id: authorId ?? name, name, key: name, platform: '' });
    return {
      authorId: authorId && by?.id,
      authorName: authorName && by?.name,
      excerpt: excerpt && this.excerpt(excerpt),
    };
  }

  name(name: string): string {
    return this.rules.nameReplacements.length === 0 ? name : (this.guarded(() => this.renamed(name)) ?? name);
  }

  /** An id that would give the replaced name away, as a nick does on IRC, becomes one that says nothing. */
  author(author: Author): Author {
    const name = this.name(author.name);
    if (name === author.name) return author;
    const hidesId = this.guarded(() => hiddenIn(author.id, this.rules.nameReplacements)) !== author.id;
    const holdsName = author.id.toLowerCase().includes(author.name.toLowerCase());
    const isTelling = !name.includes(author.name) && (holdsName || hidesId);
    const id = isTelling ? this.signer.sign('author', author.key) : author.id;
    // A ghost has one name in all rooms, so each name needs its own key.
    return { ...author, id, name, username: undefined, key: `${author.key} as ${name}` };
  }

  /** A name is never replaced by nothing. */
  private renamed(name: string): string {
    return singleLine(replacedIn(name, this.rules.nameReplacements)) || name;
  }

  private attributesOf(node: Element): Element['attrs'] {
    const { replacements, nameReplacements } = this.rules;
    const attrs = { ...node.attrs };
    const replace = (key: string, value: string | undefined, change: (value: string) => string) => {
      const changed = value && change(value);
      if (changed !== value) attrs[key] = changed;
    };
    const asText = (value: string) => hiddenIn(value, replacements);
    for (const key of TEXT_ATTRIBUTES) replace(key, attribute(node, key), asText);
    // A file without a title is named after its address. An empty title would bring that name back.
    const fileName = isMedia(node) ? (attribute(node, 'title') ?? nameInAddress(attribute(node, 'src') ?? '')) : '';
    if (fileName) replace('title', fileName, (value) => asText(value) || 'file');
    if (node.type === 'sharp') replace('name', attribute(node, 'name'), asText);
    if ((node.type === 'at' && !node.attrs.type && !node.attrs.role) || node.type === 'author') {
      const shown = (value: string) => asText(hiddenIn(value, nameReplacements));
      replace('name', attribute(node, 'name') ?? attribute(node, 'id'), (value) => shown(value) || 'someone');
    }
    return attrs;
  }

  private matches(patterns: RegExp[], text: string): boolean {
    return patterns.length > 0 && (this.guarded(() => patterns.some((pattern) => text.search(pattern) >= 0)) ?? false);
  }

  private guarded<T>(work: () => T): T | undefined {
    const result = withinTimeLimit(work);
    if (result === undefined) this.log.warn('a pattern under ignore or replace took too long, and was skipped once');
    return result;
  }
}
