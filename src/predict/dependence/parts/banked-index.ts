import { pcIndexOrModulo } from '../../../base/pc-index.js';
import type { Banks, MemoryAccess } from '../../contracts.js';

/** Finds a load's entry in untagged tables that lie end to end: one in each data bank, or one for all. */
export class BankedIndex {
  /** Of all the tables together. */
  readonly length: number;

  constructor(
    private readonly entries: number,
    private readonly perBank: boolean,
    private readonly banks: Banks,
  ) {
    this.length = perBank ? entries * banks.count : entries;
  }

  of({ pc, address }: MemoryAccess): number {
    return (this.perBank ? this.banks.of(address) * this.entries : 0) + pcIndexOrModulo(pc, this.entries);
  }
}
