import { listItem } from '../../markup/blocks.js';
import { describeFile } from '../../markup/labels.js';
import { type Content, type Element, element } from '../../protocol/elements.js';

// How the things that several platforms have are written as elements.

type Maybe<T> = T | null | undefined;

interface FileFacts {
  src: string | undefined;
  name?: Maybe<string>;
  contentType?: Maybe<string>;
  /** Where the platform tells it apart from the content type. */
  kind?: string;
  size?: Maybe<number>;
  width?: Maybe<number>;
  height?: Maybe<number>;
  seconds?: Maybe<number>;
  isSpoiler?: boolean;
  isSticker?: boolean;
  isVoice?: boolean;
}

const line = (content: Content) => element('p', {}, content);

/** One that has no address is only its description. */
export function fileElement(file: FileFacts): Element {
  const kind = file.kind ?? /^(image|audio|video)\//.exec(file.contentType ?? '')?.[1]?.replace('image', 'img');
  const node = element(kind ?? 'file', {
    src: file.src,
    title: file.name?.replace(/^SPOILER_/, '') || undefined,
    size: file.size?.toString(),
    width: file.width?.toString(),
    height: file.height?.toString(),
    duration: file.seconds?.toString(),
    sticker: file.isSticker || undefined,
    voice: file.isVoice || undefined,
  });
  const shown = file.src ? node : line([describeFile(node)]);
  return file.isSpoiler || file.name?.startsWith('SPOILER_') ? line([element('spl', {}, [shown])]) : shown;
}

interface Embed {
  title?: Content;
  url?: Maybe<string>;
  /** Each is a line, and an empty one is left out. */
  lines: Content[];
  files: Content;
}

/** A card that a bot composed. */
export function embedContent({ title = [], url, lines, files }: Embed): Content {
  const named = title.length > 0 ? [element('b', {}, title)] : [];
  const all = [url ? [element('a', { href: url }, named)] : named, ...lines].filter((content) => content.length > 0);
  return [...(all.length > 0 ? [element('blockquote', {}, all.map(line))] : []), ...files];
}

export function pollContent(question: string, answers: string[]): Content {
  return [line([`Poll: ${question}`]), ...answers.map((answer) => listItem({ depth: 0, number: undefined }, [answer]))];
}
