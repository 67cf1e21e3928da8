import type { Shape } from './schema.js';

export interface Key {
  path: string;
  shape: Shape;
  isRequired: boolean;
}

/** Every key below a section, in lists and under free names too, but not those that are described elsewhere. */
export function keysOf(section: Shape, path = ''): Key[] {
  if (section.items) return keysOf(section.items, `${path}[]`);
  const below = (key: string) => (path ? `${path}.${key}` : key);
  if (section.additionalProperties) return keysOf(section.additionalProperties, below('NAME'));
  return Object.entries<any>(section.properties ?? {})
    .filter(([key, shape]) => shape !== true && !shape.$ref && (key !== 'platform' || shape.description))
    .flatMap(([key, shape]) => [
      { path: below(key), shape, isRequired: section.required?.includes(key) ?? false },
      ...keysOf(shape, below(key)),
    ]);
}

function asYaml(value: unknown): string {
  if (Array.isArray(value)) return `[${value.join(', ')}]`;
  if (typeof value !== 'object') return String(value);
  const entries = Object.entries(value as object).map(([key, entry]) => `${key}: ${entry}`);
  return `{ ${entries.join(', ')} }`;
}

function rowOf({ path, shape, isRequired }: Key): string {
  const isEmpty = shape.default === undefined || /^(""|\{\}|\[\])$/.test(JSON.stringify(shape.default));
  const usual = isRequired ? 'required' : isEmpty ? '' : `\`${asYaml(shape.default)}\``;
  const words = shape.anyOf?.[0].enum ?? [];
  const choice = words.length > 1 && words.length < 5 ? ` One of \`${words.join('`, `')}\`.` : '';
  return `| \`${path}\` | ${usual} | ${shape.description}${choice} |`;
}

const tableOf = (section: Shape, path?: string) =>
  ['| Key | Default | Meaning |', '| --- | --- | --- |', ...keysOf(section, path).map(rowOf)].join('\n');

const FURTHER: Record<string, string> = {
  server:
    'See [tokens](api.md#tokens), [webhooks](events.md#webhooks) and [links to files](../guide/messages.md#files).',
  storage: 'See [retention](../guide/storage.md#retention).',
  media: 'See [files](../guide/messages.md#files).',
  log: 'See [logs](../guide/monitoring.md#logs).',
  accounts: 'See the [platforms](../platforms/README.md) and [catching up](../internals/reliability.md#catching-up).',
  bridges: 'See [bridges](../guide/configuration.md#bridges).',
};

export function settingsPage(
  { properties, definitions: { rules, ...adapters } }: Shape,
  pageOf: (adapter: string) => string,
) {
  const sections = Object.entries<Shape>(properties).map(
    ([name, section]) => `## ${name}\n\n${section.description} ${FURTHER[name]}\n\n${tableOf(section, name)}`,
  );
  const accounts = Object.entries<Shape>(adapters).map(([name, shape]) => {
    const tables = shape.anyOf?.map((form: Shape) => `${form.title}:\n\n${tableOf(form)}`) ?? [tableOf(shape)];
    return [`### ${name}`, `See [its page](${pageOf(name)}).`, ...tables].join('\n\n');
  });
  return `# Settings

This page is generated from the code, as is the [JSON Schema](../../config/roomspan.schema.json).
[Configuration](../guide/configuration.md) explains the file and how it is reloaded. \`NAME\` stands for a name of your choice,
and \`[]\` for an entry of a list. A required key inside an optional section is needed only if you use that section.

${sections.join('\n\n')}

## Rules

Set a [rule](../guide/configuration.md#rules) on a bridge to apply it to all its rooms, or on one room.
[What is bridged](../guide/messages.md#edits-deletions-reactions-and-pins) shows examples of text notices.

${tableOf(rules)}

## Adapters

Each adapter has these keys in addition to [the keys of every account](#accounts).

${accounts.join('\n\n')}
`;
}
