/** Which paths are seldom taken. V8 keeps their register spills off the others, if it is told. */
import type { Label, Routine, Statement } from '../specialise/residual.js';

/** Whether the code from one statement on comes, before any choice, to something that is rare. */
function leadsToRare(body: readonly Statement[], start: number): boolean {
  for (let at = start; at < body.length; at++) {
    const statement = body[at];
    if (statement.op === 'jump' || statement.op === 'switch') return false;
    if (statement.op === 'rare' || statement.op === 'host' || statement.op === 'trap') return true;
    if (statement.op === 'call' && isRare(statement.routine)) return true;
  }
  return false;
}

export function isRare({ body, isRecursive }: Routine): boolean {
  return !isRecursive && leadsToRare(body, 0);
}

/** Marks each conditional jump that has a rare path on just one side. */
export function markLikelyJumps({ body }: Routine): void {
  const ends = new Map<Label, number>();
  for (let at = body.length - 1; at >= 0; at--) {
    const statement = body[at];
    if (statement.op === 'close' && !statement.label.isLoop) ends.set(statement.label, at);
    if (statement.op !== 'jump' || statement.operands.length === 0) continue;
    const skipsRare = leadsToRare(body, at + 1);
    if (skipsRare !== leadsToRare(body, ends.get(statement.label) ?? body.length))
      statement.isLikely = skipsRare;
  }
}
