/** Takes a guest to the start of its measurement, and through a functional one. */
import { SpeculaError } from '../../base/errors.js';
import { type CommitLog, runLogged } from '../../isa/commit-log.js';
import type { Emulator } from '../../isa/emulator.js';
import { Marker, RESET_WORDS } from '../../isa/m5ops.js';
import type { Probe } from '../../isa/translator/probe.js';
import { Translator } from '../../isa/translator/translator.js';
import { Access } from '../../mem/guest-memory.js';
import type { Executable } from '../../os/elf.js';
import { bufferOf } from '../../os/elf-tables.js';
import type { Program } from '../../workload/program.js';
import { type Slice, startingPc } from '../../workload/slice.js';

/** Gets the instructions completed so far, skipped ones included, many times a second. */
export type ProgressHandler = (instructions: number) => void;

const INSTRUCTIONS_PER_SLICE = 2_000_000;

/** Whether a program's code seems to hold a marker that `m5:roi` could come to. */
export function hasResetMarker({ segments }: Executable): boolean {
  const holds = (code: Buffer, word: number): boolean => {
    const bytes = new Uint8Array(Int32Array.of(word).buffer);
    for (let at = code.indexOf(bytes); at >= 0; at = code.indexOf(bytes, at + 1))
      if (at % 2 === 0) return true;
    return false;
  };
  return segments.some(
    ({ access, contents }) =>
      access & Access.Execute && RESET_WORDS.some((word) => holds(bufferOf(contents), word)),
  );
}

export class FastForward {
  /** Once this is set, all that runs is interpreted and goes into it. */
  log: CommitLog | undefined = undefined;
  private readonly translator: Translator;

  constructor(
    private readonly guest: Emulator,
    private readonly onMarker: (marker: Marker) => void,
    private readonly report: ProgressHandler,
  ) {
    this.translator = new Translator(guest);
  }

  /** From now on the probe sees everything that runs. */
  attach(probe: Probe): void {
    this.translator.attach(probe);
  }

  /** Runs past `--from` and `--skip`. Returns the count of instructions there, which the guest may not have reached. */
  pastSkip(program: Program, { from, skip }: Slice): number {
    this.toStart(program, from);
    const end = this.guest.instructions + skip;
    this.until(() => end);
    return end;
  }

  /** Runs to what `--from` names. A fault on the way is still reported as one. */
  toStart(program: Program, from: string | undefined): void {
    const { guest } = this;
    if (from === undefined) return;
    const pc = startingPc(program, from);
    while (guest.exitCode === undefined) {
      const marker = this.runSlice(INSTRUCTIONS_PER_SLICE, pc);
      if (guest.exitCode === undefined && (pc === undefined ? marker & Marker.Reset : guest.pc === pc))
        return;
    }
    if (guest.fault) return;
    throw new SpeculaError(
      `${program.name} ended, with status ${guest.exitCode}, and never came to ${pc === undefined ? 'an m5 reset or work-begin marker' : from}. ` +
        'Give --from something that it reaches; a function may have been inlined.',
    );
  }

  /** Runs until the guest has completed `end()` instructions in all, which a marker may move. */
  until(end: () => number): void {
    const { guest } = this;
    while (guest.exitCode === undefined && guest.instructions < end())
      this.runSlice(Math.min(INSTRUCTIONS_PER_SLICE, end() - guest.instructions));
  }

  private runSlice(count: number, stopAt?: number): Marker {
    const marker = this.log ? runLogged(this.guest, this.log, count) : this.translator.run(count, stopAt);
    if (marker !== Marker.None) this.onMarker(marker);
    this.report(this.guest.instructions);
    return marker;
  }
}
