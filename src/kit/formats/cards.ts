import { z } from 'zod';
import { type Content, element } from '../../protocol/elements.js';
import { embedContent, fileElement } from './content.js';

// What Discord's bots and webhooks compose beside or in place of text: embeds, and the layouts of components.

type Read = (markdown: string) => Content;

const text = z.string().nullish();
const Image = z.object({ url: z.string() }).nullish().catch(undefined);

export const Embeds = z
  .array(
    z.object({
      type: text,
      title: text,
      description: text,
      url: text,
      author: z.object({ name: text }).nullish(),
      footer: z.object({ text }).nullish(),
      fields: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
      image: Image,
    }),
  )
  .default([]);

const Component = z.object({
  content: text,
  label: text,
  url: text,
  spoiler: z.boolean().nullish(),
  media: Image,
  file: Image,
  name: text,
  get accessory() {
    return Component.nullish();
  },
  get components() {
    return z.array(Component).nullish();
  },
  get items() {
    return z.array(Component).nullish();
  },
});
type Component = z.infer<typeof Component>;

export const Components = z.array(Component).catch([]);

const webAddress = (image: z.infer<typeof Image>) => (/^https?:/.test(image?.url ?? '') ? image?.url : undefined);

/** Previews of links in the text are embeds too, but only what a bot composed is content. */
export function embedsContent(embeds: z.infer<typeof Embeds>, written: string, read: Read): Content {
  const composed = embeds.filter(({ type, url }) => (type ?? 'rich') === 'rich' && !(url && written.includes(url)));
  return composed.flatMap(({ title, description, url, author, footer, fields, image }) =>
    embedContent({
      title: read(title ?? ''),
      url,
      lines: [
        author?.name ? [author.name] : [],
        read(description ?? ''),
        ...(fields ?? []).map(({ name, value }) => [element('b', {}, read(name)), ': ', ...read(value)]),
        footer?.text ? [footer.text] : [],
      ],
      files: webAddress(image) ? [fileElement({ src: image?.url, kind: 'img' })] : [],
    }),
  );
}

/** Buttons that only their bot can answer mean nothing elsewhere, and are left out. */
export function componentsContent(components: Component[], read: Read): Content {
  return components.flatMap(({ content, label, url, spoiler, media, file, name, accessory, ...more }): Content => {
    const src = webAddress(media ?? file);
    const inner = [...(more.components ?? []), ...(more.items ?? []), ...(accessory ? [accessory] : [])];
    const all = [
      ...(content ? [element('p', {}, read(content))] : []),
      ...(url ? [element('p', {}, [element('a', { href: url }, label ? [label] : [])])] : []),
      ...(src ? [fileElement({ src, name, kind: media ? 'img' : 'file' })] : []),
      ...componentsContent(inner, read),
    ];
    return spoiler ? [element('p', {}, [element('spl', {}, all)])] : all;
  });
}
