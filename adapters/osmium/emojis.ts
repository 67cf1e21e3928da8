import { type Emoji, Recent, unlessRefused } from '../../src/kit/index.js';
import type { Gateway } from './gateway.js';

/** No update tells of a change to a pack. */
const KEEP_MS = 10 * 60_000;

/** Custom emoji. A community's are the sticker pack that has the community's id. */
export class Emojis {
  private readonly packs = new Recent<{ emojis: Emoji[]; at: number }>(1000);
  private readonly names = new Recent<string | undefined>(10_000);

  constructor(private readonly gateway: Gateway) {}

  async find(community: string, { id, name }: { id?: string; name?: string }): Promise<string | undefined> {
    const all = await this.ofCommunity(community);
    return (all.find((emoji) => emoji.id === id) ?? all.find((emoji) => name && emoji.name === name))?.id;
  }

  async named(sticker_ids: string[]): Promise<Emoji[]> {
    const unknown = sticker_ids.filter((id) => !this.names.has(id));
    if (unknown.length > 0) {
      const found = await unlessRefused(this.gateway.ask('files', { get_sticker_files: { sticker_ids: unknown } }));
      for (const { file_id, metadata } of found?.files ?? []) this.names.set(file_id, metadata?.custom_emoji?.emoji);
    }
    return sticker_ids.map((id) => ({ id, name: this.names.get(id) }));
  }

  private async ofCommunity(id: string): Promise<Emoji[]> {
    const kept = this.packs.get(id);
    if (kept && Date.now() - kept.at < KEEP_MS) return kept.emojis;
    const pack = await unlessRefused(this.gateway.ask('sticker_pack', { get_sticker_pack: { pack: { id } } }));
    const emojis = await this.named(pack?.stickers.map(({ file_id }) => file_id) ?? []);
    this.packs.set(id, { emojis, at: Date.now() });
    return emojis;
  }
}
