export type Attributes = Readonly<Record<string, string | boolean | undefined>>;

export interface Element {
  readonly type: string;
  readonly attrs: Attributes;
  readonly children: Content;
}

/** Text is a plain string, never escaped in memory. */
export type Node = string | Element;
export type Content = readonly Node[];

export function element(type: string, attrs: Attributes = {}, children: Content = []): Element {
  return { type, attrs, children };
}

/** An attribute's text, if it has any. */
export function attribute(node: Element, name: string): string | undefined {
  const value = node.attrs[name];
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** Appends a node, joining neighbouring text. */
export function append(nodes: Node[], node: Node): void {
  const last = nodes.at(-1);
  if (typeof node === 'string' && typeof last === 'string') nodes[nodes.length - 1] = last + node;
  else if (node !== '') nodes.push(node);
}

/** Replaces elements from the leaves up. Where `replace` returns nothing, the element stays. */
export function rewrite(content: Content, replace: (node: Element) => Content | undefined): Content {
  const result: Node[] = [];
  for (const node of content) {
    if (typeof node === 'string') {
      append(result, node);
      continue;
    }
    const rebuilt = { ...node, children: rewrite(node.children, replace) };
    for (const replacement of replace(rebuilt) ?? [rebuilt]) append(result, replacement);
  }
  return result;
}

/** Every element of the tree, parents first. */
export function* descendants(content: Content): Generator<Element> {
  for (const node of content) {
    if (typeof node === 'string') continue;
    yield node;
    yield* descendants(node.children);
  }
}

export function isMedia(node: Element): boolean {
  return ['img', 'image', 'audio', 'video', 'file'].includes(node.type);
}

export interface FileInContent {
  src: string;
  node: Element;
  isSpoiler: boolean;
}

/** The media elements that have an address, each address once. */
export function filesIn(content: Content): FileInContent[] {
  const found = new Map<string, FileInContent>();
  const search = (nodes: Content, isSpoiler: boolean) => {
    for (const node of nodes) {
      if (typeof node === 'string') continue;
      const src = isMedia(node) ? attribute(node, 'src') : undefined;
      if (src && (isSpoiler || !found.has(src))) found.set(src, { src, node, isSpoiler });
      search(node.children, isSpoiler || node.type === 'spl');
    }
  };
  search(content, false);
  return [...found.values()];
}

/** The distinct users that the content mentions. `idOf` gives nothing for an id that the platform cannot have. */
export function mentionedUsers(content: Content, idOf: (node: Element) => string | undefined): string[] {
  return [...new Set([...descendants(content)].flatMap((node) => (node.type === 'at' ? (idOf(node) ?? []) : [])))];
}

const ADDRESS_ATTRIBUTES = ['src', 'poster', 'avatar'];

export function addressesOf(node: Element): string[] {
  return ADDRESS_ATTRIBUTES.flatMap((name) => attribute(node, name) ?? []);
}

/** The addresses of the content's files and avatars, each once. */
export function addressesIn(content: Content): string[] {
  return [...new Set([...descendants(content)].flatMap(addressesOf))];
}

/** Replaces each address, one after another. Where `replace` gives nothing, the attribute goes. */
export async function replaceAddresses(
  content: Content,
  replace: (address: string) => Promise<string | undefined>,
): Promise<Content> {
  const replacements = new Map<string, string | undefined>();
  for (const address of addressesIn(content)) replacements.set(address, await replace(address));
  if (replacements.size === 0) return content;
  return rewrite(content, (node) => {
    const changed = ADDRESS_ATTRIBUTES.flatMap((name) => {
      const address = attribute(node, name);
      return address ? [[name, replacements.get(address)] as const] : [];
    });
    return [{ ...node, attrs: { ...node.attrs, ...Object.fromEntries(changed) } }];
  });
}
