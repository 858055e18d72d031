/**
 * Makes each loop of a plug-in count its turns, so that one that never ends stops the run and is named.
 * A timer could not tell it from a slow host, a debugger or a guest that waits for input.
 */
import type { Node, Position } from 'acorn';
import { requireLate } from '../../host/package-files.js';
import type { Insertion } from './source.js';

/** The name by which guarded code knows its `LoopBudget`. */
export const BUDGET_NAME = '$speculaLoops';
const MOST_TURNS = 100_000_000;

export class LoopBudget {
  turns = MOST_TURNS;

  /** Before each call into the plug-in. */
  refill(): void {
    this.turns = MOST_TURNS;
  }

  runOut(): never {
    throw new Error(
      `its loops have made ${MOST_TURNS / 1e6} million turns in one call. See that this one ends`,
    );
  }
}

export function guardLoops(code: string): { code: string; insertions: Insertion[] } {
  const { parse } = requireLate('acorn') as typeof import('acorn');
  const { full } = requireLate('acorn-walk') as typeof import('acorn-walk');
  const edits: { offset: number; at: Position; text: string }[] = [];
  full(parse(code, { ecmaVersion: 'latest', locations: true }), (node) => {
    if (!/^(For(In|Of)?|(Do)?While)Statement$/.test(node.type)) return;
    const { start, end, loc } = (node as Node & { body: Node }).body;
    if (!loc) return;
    edits.push(
      { offset: start, at: loc.start, text: `{if(--${BUDGET_NAME}.turns<0)${BUDGET_NAME}.runOut();` },
      { offset: end, at: loc.end, text: '}' },
    );
  });
  edits.sort((a, b) => a.offset - b.offset);
  const pieces = edits.map(({ offset, text }, at) => code.slice(edits[at - 1]?.offset ?? 0, offset) + text);
  return {
    code: pieces.join('') + code.slice(edits.at(-1)?.offset ?? 0),
    insertions: edits.map(({ at, text }) => ({ line: at.line - 1, column: at.column, length: text.length })),
  };
}

/** The column that a place in guarded code had before. */
export function unguardedColumn(insertions: readonly Insertion[], line: number, column: number): number {
  let original = column;
  for (const insertion of insertions) {
    if (insertion.line === line && insertion.column < original)
      original = Math.max(insertion.column, original - insertion.length);
  }
  return original;
}
