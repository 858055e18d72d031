/** What differs between the entries in the contest's two tracks. A rarity of n is a chance of 1 in 2^n. */
export interface Budget {
  /** E-VTAGE's one array, which its components share. */
  readonly banks: number;
  readonly bankEntries: number;
  /** In each way of the value table. */
  readonly valueEntries: number;
  /** In taken branches, one for each component. */
  readonly historyLengths: readonly number[];

  /** The chances to gain confidence that a match gives a component without history. */
  readonly historyFreeDraws: number;
  /** The added rarity of a gain in a component with history. */
  readonly historyRarity: number;
  /** The least rarity of an allocation, and what is added to it unless the instruction is as slow as an L1 miss. */
  readonly allocationRarity: number;
  readonly hitAllocationRarity: number;
  /** A load that misses the L1 is allocated as readily for a small value as for any other. */
  readonly favoursSmallMisses: boolean;
  /** Of an allocation for the sake of a provider that had earned something. */
  readonly successorRarity: number;
  readonly valueAgeingRarity: number;
  /** How many refused victims an allocation makes up for. */
  readonly allocationWorth: number;
}

export const BUDGETS: Record<'32KB' | '8KB', Budget> = {
  '32KB': {
    banks: 49,
    bankEntries: 128,
    valueEntries: 512,
    historyLengths: [0, 0, 3, 7, 15, 31, 63, 90, 127],
    historyFreeDraws: 2,
    historyRarity: 0,
    allocationRarity: 1,
    hitAllocationRarity: 0,
    favoursSmallMisses: true,
    successorRarity: 0,
    valueAgeingRarity: 2,
    allocationWorth: 5,
  },
  '8KB': {
    banks: 47,
    bankEntries: 32,
    valueEntries: 128,
    historyLengths: [0, 0, 1, 3, 6, 12, 18, 30],
    historyFreeDraws: 1,
    historyRarity: 1,
    allocationRarity: 2,
    hitAllocationRarity: 1,
    favoursSmallMisses: false,
    successorRarity: 2,
    valueAgeingRarity: 5,
    allocationWorth: 3,
  },
};
