/** gem5's pseudo-instructions, with which programs mark a region of interest. */
import { hex } from '../base/word.js';
import type { Emulator } from './emulator.js';
import { Register } from './registers.js';

export const enum Marker {
  None = 0,
  Dump = 1,
  Reset = 2,
}

const enum Operation {
  Nanoseconds = 0x07,
  Exit = 0x21,
  Fail = 0x22,
  ResetStatistics = 0x40,
  DumpStatistics = 0x41,
  DumpAndReset = 0x42,
  WorkBegin = 0x5a,
  WorkEnd = 0x5b,
}

/** gem5 leaves the work markers to its script, and its standard one resets and dumps. */
const MARKERS = new Map<Operation, Marker>([
  [Operation.ResetStatistics, Marker.Reset],
  [Operation.DumpStatistics, Marker.Dump],
  [Operation.DumpAndReset, Marker.Dump | Marker.Reset],
  [Operation.WorkBegin, Marker.Reset],
  [Operation.WorkEnd, Marker.Dump],
]);

/** The words of the operations that start the counts again. */
export const RESET_WORDS = [...MARKERS].flatMap(([operation, marker]) =>
  marker & Marker.Reset ? (operation << 25) | 0x7b : [],
);

/** As in gem5, every operation writes a0. */
export function runM5Operation(hart: Emulator, operation: Operation, warn: (message: string) => void): void {
  const [first, second] = [hart.read(Register.A0), hart.read(Register.A1)];
  hart.write(Register.A0, operation === Operation.Nanoseconds ? BigInt(hart.instructions) : 0n);
  hart.marker = MARKERS.get(operation) ?? Marker.None;
  if (hart.marker !== Marker.None)
    hart.pastMarkers = [hart.pastMarkers[0] | hart.pastMarkers[1], hart.marker];
  const ends = operation === Operation.Exit || operation === Operation.Fail;
  if (ends) hart.exitCode = operation === Operation.Exit ? 0 : Number(second & 0xffn) || (second ? 1 : 0);
  else if (hart.marker === Marker.None && operation !== Operation.Nanoseconds)
    warn(`the m5 operation ${hex(operation)} is not supported, and does nothing`);

  const isTimed = hart.marker !== Marker.None && operation < Operation.WorkBegin;
  if (isTimed ? first !== 0n || second !== 0n : ends && first !== 0n)
    warn("an m5 operation's delay and period are ignored: it acts once, at once");
}
