import { z } from 'zod';
import { SetupError } from '../base/errors.js';

const Mapping = z.record(z.string(), z.unknown());
const Text = z.union([z.string(), z.boolean(), z.number(), z.bigint()]).transform(String);
const Flag = Text.pipe(z.string().regex(/^(t|true|1|f|false|0|)$/i)).transform((text) => /^[t1]/i.test(text));
const Words = z.union([z.array(Text), z.string().transform((text) => text.split(/\s+/).filter(Boolean))]);
const Pairs = z.array(z.tuple([Text, Text], z.unknown()));
const Tables = z.union([z.array(Mapping), Mapping.transform((only) => [only])]);

const isUnset = (value: unknown) =>
  Array.isArray(value) ? value.length === 0 : /^(false|0|)$/i.test(Text.safeParse(value).data ?? 'a table');

interface Surroundings {
  /** Where a missing key is looked up. */
  fallback?: Table;
  /** What overrides a key. */
  override?(key: string): string | undefined;
}

/** A section of a matterbridge config. Keys ignore letter case, and it remembers which have been read. */
export class Table {
  private readonly entries = new Map<string, { key: string; value: unknown; isRead: boolean }>();

  constructor(
    readonly path: string,
    given: unknown,
    private readonly surroundings: Surroundings = {},
  ) {
    const mapping = Mapping.safeParse(given ?? {}).data;
    if (!mapping) throw new SetupError(`${path || 'the file'}: must be a section of keys and values`);
    for (const [key, value] of Object.entries(mapping))
      this.entries.set(key.toLowerCase(), { key, value, isRead: false });
  }

  /** Undefined if it is empty, which matterbridge takes for unset. */
  text(key: string): string | undefined {
    return this.read(key, Text, 'text') || undefined;
  }

  flag(key: string): boolean {
    return this.read(key, Flag, 'true or false') ?? false;
  }

  words(key: string): string[] | undefined {
    return this.read(key, Words, 'a list');
  }

  pairs(key: string): [string, string][] {
    return (this.read(key, Pairs, 'a list of pairs') ?? []).map(([first, second]) => [first, second]);
  }

  table(key: string, surroundings?: Surroundings): Table {
    return new Table(this.pathOf(key), this.read(key, z.unknown(), ''), surroundings);
  }

  tables(key: string): Table[] {
    const all = this.read(key, Tables, 'a list of sections') ?? [];
    return all.map((given, index) => new Table(`${this.pathOf(key)}[${index + 1}]`, given));
  }

  has(key: string): boolean {
    return this.entries.has(key.toLowerCase());
  }

  /** The keys that nobody has asked for, less those that are off or empty. */
  unread(): string[] {
    return [...this.entries.values()].flatMap(({ key, value, isRead }) => (isRead || isUnset(value) ? [] : key));
  }

  /** The keys that hold a section. */
  sections(): string[] {
    return [...this.entries.values()].flatMap(({ key, value }) => (Mapping.safeParse(value).success ? key : []));
  }

  private pathOf(key: string): string {
    const written = this.entries.get(key.toLowerCase())?.key ?? key;
    return this.path ? `${this.path}.${written}` : written;
  }

  private read<T>(key: string, shape: z.ZodType<T>, expected: string): T | undefined {
    const { fallback, override } = this.surroundings;
    const entry = this.entries.get(key.toLowerCase());
    if (entry) entry.isRead = true;
    const inherited = fallback?.read(key, shape, expected);
    const value = override?.(key) ?? entry?.value;
    if (value === undefined) return inherited;
    const parsed = shape.safeParse(value);
    if (!parsed.success) throw new SetupError(`${this.pathOf(key)}: must be ${expected}`);
    return parsed.data;
  }
}
