import { onHost } from '../../base/compilable.js';
import type { CommitLog } from '../../isa/commit-log.js';
import { Kind } from '../../isa/definition.js';
import type { Shared } from '../pipeline.js';
import type { Uop } from '../state/window.js';
import type { Watcher } from './contract.js';

type Uses = Shared<'loads' | 'stores' | 'emulator'>;

/** Gives a commit log the values that the core itself has computed. */
export class CommitReporter implements Watcher {
  private readonly add: CommitLog['add'];
  private readonly beforeAlone: CommitLog['beforeAlone'];
  private readonly afterAlone: CommitLog['afterAlone'];

  constructor(
    private readonly pipeline: Uses,
    log: CommitLog,
  ) {
    const terms = { shares: () => [pipeline.emulator] };
    this.add = onHost((pc, word, lo, hi, address) => log.add(pc, word, lo, hi, address));
    this.beforeAlone = onHost((word) => log.beforeAlone(word), terms);
    this.afterAlone = onHost((isCompleted) => log.afterAlone(isCompleted), terms);
  }

  committed(uop: Uop): void {
    const { pc, word, kind } = uop.instruction;
    if (kind === Kind.Store) {
      const { lo, hi, address } = this.pipeline.stores.of(uop);
      this.add(pc, word, lo, hi, address);
    } else {
      const { lo, hi } = uop.destination;
      this.add(pc, word, lo, hi, kind === Kind.Load ? this.pipeline.loads.of(uop).address : 0);
    }
  }

  runsAlone(uop: Uop): void {
    this.beforeAlone(uop.instruction.word);
  }

  ranAlone(_uop: Uop, isCompleted: boolean): void {
    this.afterAlone(isCompleted);
  }
}
