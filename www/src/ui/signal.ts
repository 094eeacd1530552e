/** Tells its listeners that something has happened. */
export class Signal<Args extends unknown[] = []> {
  private readonly listeners: ((...args: Args) => void)[] = [];

  private readonly waiting: ((...args: Args) => void)[] = [];

  listen(listener: (...args: Args) => void): void {
    this.listeners.push(listener);
  }

  once(listener: (...args: Args) => void): void {
    this.waiting.push(listener);
  }

  emit(...args: Args): void {
    for (const listener of [...this.listeners, ...this.waiting.splice(0)]) listener(...args);
  }
}
