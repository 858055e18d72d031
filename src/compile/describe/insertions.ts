import type { Node } from './syntax.js';

/** Calls of the functions of `base/compilable.ts`, to be put in a module's text. None adds a line. */
export class Insertions {
  private readonly pieces: (readonly [at: number, text: string])[] = [];

  /** Makes an expression the first argument of a call. */
  wrap(node: Node, call: string, otherArgs: string): void {
    this.pieces.push([node.start, `$compilable.${call}(`]);
    // Of two that end together, the inner one comes later and must close first.
    this.pieces.unshift([node.end, `, ${otherArgs})`]);
  }

  /** Follows a declaration with a call. */
  append(node: Node, call: string, args: string): void {
    this.pieces.unshift([node.end, ` $compilable.${call}(${args});`]);
  }

  applyTo(code: string): string {
    const sorted = this.pieces.toSorted(([a], [b]) => a - b);
    const parts = sorted.map(([at, text], index) => code.slice(sorted[index - 1]?.[0] ?? 0, at) + text);
    return parts.join('') + code.slice(sorted.at(-1)?.[0] ?? 0);
  }
}
