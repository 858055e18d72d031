import { SpeculaError } from '../base/errors.js';
import { Compiled } from '../compile/compile.js';
import { Refusal } from '../compile/refusal.js';
import type { Shared } from './pipeline.js';

type Uses = Shared<'plugin' | 'emulator'> & { readonly counts: { readonly instructions: number } };

/** Simulated cycles, idle ones aside, between two reports of progress. */
const CYCLES_PER_SLICE = 5000;
const CYCLES_PER_TRIAL_SLICE = 200;
/** A shorter run is over before compiling would have paid. */
const INSTRUCTIONS_WORTH_COMPILING = 100_000;
/** A run of unknown length is taken to be long after this many, or once its code has run so often on average. */
const TRIAL_INSTRUCTIONS = 300_000;
const RUNS_OF_LOOPING_CODE = 32;
/** Compiled code frees nothing, so it starts afresh with this many more objects than there are instructions decoded. */
const MOST_SPARE_OBJECTS = 200_000;
export type EngineName = 'javascript' | 'webassembly';

const CHOICES = ['auto', 'javascript', 'webassembly'];

let hasRunBefore = false;

function chosenEngine(): string {
  const choice = process.env.SPECULA_ENGINE || 'auto';
  if (CHOICES.includes(choice)) return choice;
  throw new SpeculaError(`SPECULA_ENGINE is "${choice}". Unset it, or use one of ${CHOICES.join(', ')}.`);
}

/** Compiled code stops where it cannot do as JavaScript would, and a cycle cannot be taken up halfway. */
function runSlice(compiled: Compiled): boolean {
  try {
    return compiled.run();
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof WebAssembly.RuntimeError)) throw error;
    const place = /^\s+at (.+) \(wasm/m.exec(error.stack ?? '')?.[1] ?? 'its entry';
    throw new SpeculaError(
      `the compiled core stopped in ${place}: ${error.message}. This is a fault in Specula, so there is no result. ` +
        'Please report it with the program and the command. Until then, set SPECULA_ENGINE=javascript.',
    );
  }
}

/** Runs the core's slices as JavaScript, or compiled to WebAssembly. Both give the same results to the cycle. */
export class Engine {
  /** What has run the latest slice. */
  name: EngineName = 'javascript';
  /** Told once, if a long run goes on as JavaScript because the core cannot be compiled. */
  onFallback: (message: string) => void = () => {};
  /** Why that is, until `onFallback` has been told. */
  private refusal: string | undefined = undefined;
  private readonly choice = chosenEngine();

  /** `slice` returns false once the run is over. */
  constructor(
    private readonly slice: (cycles: number) => boolean,
    private readonly pipeline: Uses,
  ) {}

  /** `most` is a bound on the instructions that will commit, if one is known. */
  run(
    most: number | undefined,
    onProgress: (committed: number) => void,
    worthCompiling = INSTRUCTIONS_WORTH_COMPILING,
  ): void {
    const isFirst = !hasRunBefore;
    hasRunBefore = true;
    let mayCompile =
      this.choice === 'auto' ? (most ?? Infinity) >= worthCompiling : this.choice === 'webassembly';
    let isOnTrial = this.choice === 'auto' && most === undefined;
    for (;;) {
      isOnTrial &&= !this.looksLong(isFirst);
      if (mayCompile && !isOnTrial) {
        const compiled = this.compile();
        if (compiled === undefined) mayCompile = false;
        else if (!this.runCompiled(compiled, onProgress)) return;
      } else if (!this.runPlain(isOnTrial ? CYCLES_PER_TRIAL_SLICE : CYCLES_PER_SLICE, onProgress)) return;
    }
  }

  /** Runs one slice as JavaScript, and returns whether the run goes on. */
  private runPlain(cycles: number, onProgress: (committed: number) => void): boolean {
    const { counts } = this.pipeline;
    this.name = 'javascript';
    const goesOn = this.slice(cycles);
    // A run of unknown length may look long, and then end at once.
    if (this.refusal !== undefined && counts.instructions >= INSTRUCTIONS_WORTH_COMPILING) {
      this.onFallback(
        `the core runs as JavaScript, at about half its compiled speed, because ${this.refusal}. ` +
          'The results are the same. To run so without this warning, set SPECULA_ENGINE=javascript',
      );
      this.refusal = undefined;
    }
    if (goesOn) onProgress(counts.instructions);
    return goesOn;
  }

  /** Until V8 has warmed to the JavaScript, a whole trial costs more than compiling, so a loop is sign enough. */
  private looksLong(isFirst: boolean): boolean {
    const { counts, emulator } = this.pipeline;
    if (counts.instructions >= TRIAL_INSTRUCTIONS) return true;
    return isFirst && counts.instructions > RUNS_OF_LOOPING_CODE * emulator.code.size;
  }

  /** Returns true if the run must go on in a fresh heap. */
  private runCompiled(compiled: Compiled, onProgress: (committed: number) => void): boolean {
    const { counts, emulator } = this.pipeline;
    const isCrowded = (): boolean => compiled.growth > emulator.code.size + MOST_SPARE_OBJECTS;
    this.name = 'webassembly';
    let goesOn = runSlice(compiled);
    for (; goesOn && !isCrowded(); goesOn = runSlice(compiled)) {
      compiled.refresh(counts);
      onProgress(counts.instructions);
    }
    compiled.finish();
    return goesOn;
  }

  private compile(): Compiled | undefined {
    try {
      const { plugin } = this.pipeline;
      if (plugin !== undefined) throw new Refusal(`the plug-in ${plugin} runs only as JavaScript`);
      return new Compiled(() => this.slice(CYCLES_PER_SLICE), this.pipeline.emulator.memory.backing);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusal = error.message;
      if (this.choice === 'auto') return undefined;
      throw new SpeculaError(`this machine cannot be compiled: ${error.message}. Unset SPECULA_ENGINE.`);
    }
  }
}
