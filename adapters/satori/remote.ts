import { z } from 'zod';
import { type Context, Greeting, isStandard } from '../../src/kit/index.js';

const Known = z.object({
  /** Set if the server is a Roomspan. */
  relay: Greeting.shape.relay.optional(),
  features: z.array(z.string()),
  proxied: z.array(z.string()),
});
type Known = z.infer<typeof Known>;

/** What the server said of itself when it was last reached. */
export class Remote {
  private constructor(
    private readonly context: Context,
    private known: Known,
  ) {}

  static async load(context: Context): Promise<Remote> {
    return new Remote(context, (await context.state.get('remote', Known)) ?? { features: [], proxied: [] });
  }

  get isRoomspan(): boolean {
    return this.known.relay !== undefined;
  }

  get relay(): string | undefined {
    return this.known.relay;
  }

  async learn(news: Partial<Known>): Promise<void> {
    this.known = { ...this.known, ...news };
    await this.context.state.set('remote', this.known);
  }

  lacks(feature: string): boolean {
    const { features } = this.known;
    // Some servers list nothing, or only flags.
    return features.includes('message.create') ? !features.includes(feature) : !isStandard(feature);
  }

  /** Whether a file has to be fetched through the server. What a Roomspan would proxy is public anyway. */
  holds(url: string): boolean {
    return (
      url.startsWith('internal:') || (!this.isRoomspan && this.known.proxied.some((prefix) => url.startsWith(prefix)))
    );
  }
}
