export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | false | undefined>;

function filled<T extends Element>(node: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) node.setAttribute(name, String(value));
  }
  // Strings become text nodes, so nothing a person wrote is ever parsed as HTML.
  for (const child of children) if (child) node.append(child);
  return node;
}

export const html = (tag: keyof HTMLElementTagNameMap, attributes: Attributes = {}, ...children: Child[]) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag: keyof SVGElementTagNameMap, attributes: Attributes = {}, ...children: Child[]) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export function field(id: string): HTMLInputElement | HTMLSelectElement {
  const node = byId(id);
  if (node instanceof HTMLInputElement || node instanceof HTMLSelectElement) return node;
  throw new Error(`#${id} is no field`);
}

export function byId(id: string): HTMLElement {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node;
}

/** A node is known by its `data-key`, or else by its kind and its place among those of that kind. */
function byIdentity(nodes: Node[]): Map<string, Node> {
  const seen = new Map<string, number>();
  return new Map(
    nodes.map((node) => {
      const kind = `${node.nodeName} ${node instanceof Element ? node.getAttribute('data-key') : ''}`;
      seen.set(kind, (seen.get(kind) ?? 0) + 1);
      return [`${seen.get(kind)} ${kind}`, node];
    }),
  );
}

function update(old: Node, wanted: Node): Node {
  if (!(old instanceof Element && wanted instanceof Element)) {
    if (old.nodeValue !== wanted.nodeValue) old.nodeValue = wanted.nodeValue;
    return old;
  }
  for (const name of old.getAttributeNames()) {
    // Whether <details> are open is the reader's choice.
    if (name !== 'open' && !wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  draw(old, ...wanted.childNodes);
  return old;
}

/** Changes only what differs, so that a refresh takes away neither the focus nor a selection. */
export function draw(parent: Element, ...children: Child[]): void {
  const present = byIdentity([...parent.childNodes]);
  const wanted = byIdentity([...html('div', {}, ...children).childNodes]);
  for (const [identity, node] of present) if (!wanted.has(identity)) parent.removeChild(node);
  let place: Node | null = parent.firstChild;
  for (const [identity, fresh] of wanted) {
    const old = present.get(identity);
    const node = old ? update(old, fresh) : fresh;
    if (node === place) place = node.nextSibling;
    else parent.insertBefore(node, place);
  }
}
