import type { DataContext } from '../data-contract.js';
import type { InstanceTable } from './instance-table.js';

/** Where one predictor offers the tags of its table, so that another may keep fields of its own behind them. */
export class CommonTable {
  /** Only the predictor that offers them gives entries out. */
  tags: InstanceTable | undefined = undefined;
  /** Set by the other, whose fields do not outlast an entry's owner. */
  onNewOwner: ((entry: number) => void) | undefined = undefined;
}

export interface CommonTableContext extends DataContext {
  /** The same for all the active predictors, of which the address predictor is made first. An observer has none. */
  readonly commonTable?: CommonTable;
}
