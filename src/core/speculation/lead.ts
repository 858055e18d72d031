import type { DataContext } from '../../predict/data-contract.js';

type Counters = Pick<DataContext, 'clock' | 'committed' | 'stores'>;

/**
 * How far the data predictors' numbers are ahead of the core's. They count what ran in warming, so for them the
 * core carries on where that ended. The core starts from its usual numbers, whatever predictors it has.
 */
export class Lead {
  /** An array's numbers are no constants of the compiled core, so one serves after any warming. */
  private readonly counts = [0, 0, 0];

  get cycles(): number {
    return this.counts[0];
  }

  get instructions(): number {
    return this.counts[1];
  }

  get stores(): number {
    return this.counts[2] | 0;
  }

  addCycles(count: number): void {
    this.counts[0] += count;
  }

  addInstruction(): void {
    this.counts[1]++;
  }

  addStore(): void {
    this.counts[2]++;
  }

  /** The core's counters, as the data predictors see them. */
  over({ clock, committed, stores }: Counters): Counters {
    return {
      clock: new LeadingClock(clock, this),
      committed: new LeadingCommits(committed, this),
      stores: new LeadingStores(stores, this),
    };
  }
}

class LeadingClock {
  constructor(
    private readonly core: Counters['clock'],
    private readonly lead: Lead,
  ) {}

  get now(): number {
    return this.core.now + this.lead.cycles;
  }
}

class LeadingCommits {
  constructor(
    private readonly core: Counters['committed'],
    private readonly lead: Lead,
  ) {}

  get instructions(): number {
    return this.core.instructions + this.lead.instructions;
  }
}

class LeadingStores {
  constructor(
    private readonly core: Counters['stores'],
    private readonly lead: Lead,
  ) {}

  get committed(): number {
    return (this.core.committed + this.lead.stores) | 0;
  }
}
