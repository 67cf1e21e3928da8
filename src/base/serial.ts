/** Runs the tasks of one key one after another, and those of different keys side by side. */
export class Serial {
  private readonly tails = new Map<string, Promise<unknown>>();

  run<T>(key: string, task: () => Promise<T>): Promise<T> {
    const result = (this.tails.get(key) ?? Promise.resolve()).then(task);
    const forget = () => this.tails.get(key) === tail && this.tails.delete(key);
    const tail: Promise<unknown> = result.then(forget, forget);
    this.tails.set(key, tail);
    return result;
  }

  /** Whether the key has a task that has not ended; without one, whether any has. */
  isBusy(key?: string): boolean {
    return key === undefined ? this.tails.size > 0 : this.tails.has(key);
  }

  /** Resolves once the tasks given so far have ended. */
  async drained(): Promise<void> {
    await Promise.all(this.tails.values());
  }
}
