import { type Emoji, isUnicodeEmoji, portableEmoji, unlessRefused } from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import type { Hrpc } from './hrpc.js';
import type { Emote } from './schema.js';

export type PackedEmote = Emote & { pack_id: string };

/** Harmony has only images to react with. One whose name is a Unicode emoji stands for that emoji. */
export function toEmoji({ image_id, name }: Emote): Emoji {
  return isUnicodeEmoji(name) ? { id: name } : { id: image_id, name };
}

/** The emotes of the packs that the account has equipped. */
export class Emotes {
  private packIds: string[] | undefined;
  private readonly packs = new Map<string, PackedEmote[]>();

  constructor(private readonly hrpc: Hrpc) {}

  forget(): void {
    this.packIds = undefined;
    this.packs.clear();
  }

  async find({ id, name }: { id?: string; name?: string }): Promise<PackedEmote | undefined> {
    const all = await this.all();
    const wanted = name && portableEmoji({ id: name });
    return (
      all.find((emote) => emote.image_id === id) ?? all.find((emote) => portableEmoji({ id: emote.name }) === wanted)
    );
  }

  /** Each pack is kept as it comes, so that a try after a rate limit gets further. */
  private async all(): Promise<PackedEmote[]> {
    this.packIds ??= (await unlessRefused(this.hrpc.call(CALLS.packs, {})))?.packs.map(({ pack_id }) => pack_id) ?? [];
    for (const pack_id of this.packIds) {
      if (this.packs.has(pack_id)) continue;
      const { emotes = [] } = (await unlessRefused(this.hrpc.call(CALLS.emotes, { pack_id }))) ?? {};
      this.packs.set(
        pack_id,
        emotes.map((emote) => ({ ...emote, pack_id })),
      );
    }
    return [...this.packs.values()].flat();
  }
}
