/** What differs between EVES's two budgets in the championship. An exponent of n is a chance of 1 in 2^n. */
export interface Budget {
  /** E-VTAGE's one array, which its components share. */
  readonly banks: number;
  readonly bankEntries: number;
  /** In each way of the value table. */
  readonly valueEntries: number;
  /** In taken branches, one for each component. */
  readonly historyLengths: readonly number[];

  /** How many tries at gaining confidence a right value gives a component without history. */
  readonly historyFreeDraws: number;
  /** Added to the exponent of a gain of confidence, in a component with history. */
  readonly historyExponent: number;
  /** The least exponent of an allocation, and what is added for an instruction faster than an L1 miss. */
  readonly allocationExponent: number;
  readonly hitAllocationExponent: number;
  /** A load that misses the L1 is allocated as readily for a small value as for any other. */
  readonly favoursSmallMisses: boolean;
  /** For a second try at an allocation, when the provider that was wrong had medium confidence. */
  readonly mediumConfidenceExponent: number;
  readonly valueAgeingExponent: number;
  /** How far an allocation lowers the ageing counter, which each failed try raises by 1. */
  readonly pressurePerAllocation: number;
}

export const BUDGETS: Record<'32KB' | '8KB', Budget> = {
  '32KB': {
    banks: 49,
    bankEntries: 128,
    valueEntries: 512,
    historyLengths: [0, 0, 3, 7, 15, 31, 63, 90, 127],
    historyFreeDraws: 2,
    historyExponent: 0,
    allocationExponent: 1,
    hitAllocationExponent: 0,
    favoursSmallMisses: true,
    mediumConfidenceExponent: 0,
    valueAgeingExponent: 2,
    pressurePerAllocation: 5,
  },
  '8KB': {
    banks: 47,
    bankEntries: 32,
    valueEntries: 128,
    historyLengths: [0, 0, 1, 3, 6, 12, 18, 30],
    historyFreeDraws: 1,
    historyExponent: 1,
    allocationExponent: 2,
    hitAllocationExponent: 1,
    favoursSmallMisses: false,
    mediumConfidenceExponent: 2,
    valueAgeingExponent: 5,
    pressurePerAllocation: 3,
  },
};
