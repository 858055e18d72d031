import { Kind } from '../../isa/definition.js';
import type { Guess } from '../../predict/data-contract.js';
import type { Bypasser } from '../lsu/bypass.js';
import type { Load } from '../lsu/entries.js';
import type { LoadUnit } from '../lsu/load-unit.js';
import type { Pipeline } from '../pipeline.js';
import type { Recovery } from '../recovery/recovery.js';
import type { Uop } from '../state/window.js';
import type { GuessRecord } from './record.js';

/** Gives an instruction, as it enters the window, the guesses that the chooser has picked for it. */
export class GuessGiver {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly recovery: Recovery,
    private readonly loadUnit: LoadUnit,
    private readonly bypasser: Bypasser,
  ) {}

  readonly give = (uop: Uop): void => {
    const { guessers, loads, stores } = this.pipeline;
    const record = guessers.recordOf(uop);
    const { addressGuess, valueGuess } = record;
    if (uop.instruction.kind === Kind.Load) this.giveToLoad(loads.of(uop), record);
    else if (addressGuess !== undefined) stores.of(uop).guessAddress(addressGuess);
    else if (valueGuess !== undefined) this.recovery.publishGuess(uop.destination, valueGuess);
  };

  private giveToLoad(load: Load, { addressGuess, valueGuess }: GuessRecord): void {
    if (addressGuess !== undefined) this.loadUnit.aimAtGuess(load, addressGuess);
    if (valueGuess !== undefined) this.giveValue(load, valueGuess);
  }

  private giveValue(load: Load, guess: Guess): void {
    load.hasValueGuess = true;
    if (!this.pipeline.guessers.checkRule.takesGate) {
      load.ignoresGate = true;
      load.gate.addAllAddresses();
    }
    if (guess.isLink) this.bypasser.link(load, guess.storeNumber, 0);
    else this.recovery.publishGuess(load.uop.destination, guess);
  }
}
