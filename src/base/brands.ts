/**
 * Makes `instanceof` hold for the same classes of another copy of Roomspan, such as an outside adapter brings along.
 * The names are what the copies have in common, so they never change.
 */
export function brandAcrossCopies(classes: Record<string, { prototype: object }>): void {
  for (const [name, branded] of Object.entries(classes)) {
    const brand = Symbol.for(`roomspan.${name}`);
    Object.defineProperty(branded.prototype, brand, { value: true });
    Object.defineProperty(branded, Symbol.hasInstance, {
      value(this: unknown, value: unknown): boolean {
        // A subclass inherits this method, but has no brand of its own.
        if (this !== branded) return Function.prototype[Symbol.hasInstance].call(this, value);
        return typeof value === 'object' && value !== null && brand in value;
      },
    });
  }
}
