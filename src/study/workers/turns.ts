/** Lets no more than so many pieces of work be under way at once. They start in the order in which they came. */
export class Turns {
  private busy = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly most: number) {}

  async take<T>(body: () => T | Promise<T>): Promise<T> {
    if (this.busy++ >= this.most) await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await body();
    } finally {
      this.busy--;
      this.waiting.shift()?.();
    }
  }
}
