import type { Capabilities, Length } from '../../adapter/define.js';
import { lower } from '../../markup/lower.js';
import { Splitter } from '../../markup/split.js';
import type { Content } from '../../protocol/elements.js';

export function inFormats({ formats }: Capabilities, content: Content): Content {
  return formats === 'elements' ? content : lower(content, formats);
}

interface FittedPart {
  content: Content;
  /** An offset into the body. */
  end: number;
  isLast: boolean;
}

/** Where each line is a message: how many are posted, and where the rest can be read. */
interface LineCap {
  most: number;
  link: string | undefined;
}

/** Cuts a body into the messages that a platform takes. */
export class Cutter {
  private splitter: Splitter | undefined;

  constructor(
    private readonly body: Content,
    private readonly length: Length | undefined,
    private readonly cap: LineCap = { most: Infinity, link: undefined },
  ) {}

  /** The part after those that ended at `ends`, with its heading. Undefined if only blanks are left. */
  next(ends: readonly number[], heading: Content, hasFiles = false): FittedPart | undefined {
    const { length, body } = this;
    if (!length) {
      const isOver = ends.length > 0 || body.every((node) => typeof node === 'string' && node.trim() === '');
      return isOver ? undefined : { content: [...heading, ...body], end: 1, isLast: true };
    }
    const { split } = this;
    const max = (hasFiles && length.withFiles) || length.max;
    const excess = (part: Content) => length.measure([...heading, ...part]) - max;
    for (let start = ends.at(-1) ?? 0; start < split.end; ) {
      const end = split.endOfPart(start, max, excess, length.isOneLine);
      const isLast = end >= split.end;
      // Platforms refuse a message of white space alone.
      if (split.isBlank(start, end)) start = end;
      else if (isLast || !this.isOverCap(ends))
        return { content: [...heading, ...split.slice(start, end)], end, isLast };
      else return { content: [...heading, this.describeRest(start, excess)], end: split.end, isLast: true };
    }
    return undefined;
  }

  slice(start: number, end: number): Content {
    return this.split.slice(start, end);
  }

  private get split(): Splitter {
    this.splitter ??= new Splitter(this.body);
    return this.splitter;
  }

  /** A line that needs several messages counts once, but all together may be only twice as many. */
  private isOverCap(ends: readonly number[]): boolean {
    const { most } = this.cap;
    if (!this.length?.isOneLine || ends.length < most) return false;
    return ends.length >= 2 * most || ends.filter((end) => this.split.endsLine(end)).length >= most;
  }

  private describeRest(start: number, excess: (part: Content) => number): string {
    const lines = this.split.linesFrom(start);
    const rest = lines > 1 ? `… ${lines} more lines` : `… ${this.split.end - start} more characters`;
    const linked = `${rest}: ${this.cap.link}`;
    return this.cap.link && excess([linked]) <= 0 ? linked : `${rest} left out`;
  }
}
