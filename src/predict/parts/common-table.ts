import type { DataContext } from '../data-contract.js';
import type { InstanceTable } from './instance-table.js';

/** Lets two predictors share a table: one owns the tags, and the other keeps its own fields in each entry. */
export class CommonTable {
  /** Only the predictor that owns the tags allocates entries. */
  tags: InstanceTable | undefined = undefined;
  /** Set by the other predictor, to clear its fields when an entry is replaced. */
  onNewOwner: ((entry: number) => void) | undefined = undefined;
}

export interface CommonTableContext extends DataContext {
  /** Shared by the active predictors, of which the address predictor is made first. An observer has none. */
  readonly commonTable?: CommonTable;
}
