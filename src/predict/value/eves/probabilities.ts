/**
 * The probability of each step in EVES's training. It rises with what a right prediction would save, so a
 * slow instruction is trusted soon, and a fast one, or a small value, only after a long run of successes.
 *
 * Latencies are classed in cycles from issue to result, at the championship entry's own bounds. On the championship's
 * core a load took 3, 15, 75 or 225 cycles, by the level that had its line; on our default machine it takes
 * 4, 14, 44 or 244. So each is in the same class but for an L3 hit, which is so much quicker here that it
 * counts as an L2 hit, unless `missLatencies` says otherwise. A forwarded load, 2 cycles there, is an L1 hit
 * here.
 */
import { type DataOp, Operation } from '../../data-contract.js';
import type { Budget } from './budgets.js';
import type { EvesRandom } from './random.js';

const SHORT_BELOW = 3;
const MEDIUM_STRIDE = 8;
const LONG_STRIDE = 64;

const bit = (condition: boolean): number => (condition ? 1 : 0);

/** After `classify` has seen an instruction, each other method draws whether its step is taken. */
export class UpdateProbabilities {
  private operation: Operation = Operation.Load;
  private hasFewSources = false;
  /** From 0 to 3: the cache levels that its latency counts as a hit in. */
  private hitLevels = 0;
  /** 0 or 1 each. */
  private hitsL1 = 0;
  private isShort = 0;
  private takesOneCycle = 0;
  private isNoLoad = 0;
  /** 1 for a value of 16 bits, and 2 for zero. */
  private smallness = 0;

  constructor(
    private readonly budget: Budget,
    private readonly missLatencies: readonly number[],
    private readonly random: EvesRandom,
  ) {}

  classify({ operation, latency, sourceCount }: DataOp, lo: number, hi: number): void {
    const { missLatencies } = this;
    this.operation = operation;
    this.hasFewSources = sourceCount < 2;
    this.hitsL1 = bit(latency < missLatencies[0]);
    this.hitLevels = this.hitsL1 + bit(latency < missLatencies[1]) + bit(latency < missLatencies[2]);
    this.isShort = bit(latency < SHORT_BELOW);
    this.takesOneCycle = bit(latency === 1);
    this.isNoLoad = bit(operation !== Operation.Load);
    this.smallness = bit(hi === lo >> 31 && lo === (lo << 16) >> 16) + bit((lo | hi) === 0);
  }

  allocatesStride(): boolean {
    if (this.operation === Operation.Load) return this.random.oneInPowerOfTwo(this.hitLevels + this.isShort);
    return this.random.oneInPowerOfTwo(this.operation === Operation.Integer ? 6 : 4);
  }

  /** For confidence, and again for usefulness. As in the championship, only a rising stride gets more draws. */
  promotesStride(stride: number): boolean {
    const { random } = this;
    const draws = stride >= LONG_STRIDE ? 4 : stride >= MEDIUM_STRIDE ? 2 : 1;
    if (!random.oneInPowerOfTwo(this.hitLevels + 2 * this.isShort + 2 * this.isNoLoad, draws)) return false;
    return this.isNoLoad === 1 || Math.abs(stride) > 1 || random.oneInPowerOfTwo(stride === 1 ? 2 : 1);
  }

  /** `hadMediumConfidence`: the entry that was wrong had gained some confidence or usefulness. */
  allocatesVtage(hadMediumConfidence: boolean): boolean {
    const { budget, random } = this;
    if (this.operation === Operation.Integer && !random.oneInPowerOfTwo(this.hasFewSources ? 6 : 4))
      return false;
    const isFavoured = budget.favoursSmallMisses && (this.isNoLoad | this.hitsL1) === 0;
    const exponent =
      budget.allocationExponent +
      budget.hitAllocationExponent * this.hitsL1 +
      (isFavoured ? 0 : this.smallness) +
      this.hitLevels +
      2 * this.takesOneCycle;
    return (
      random.oneInPowerOfTwo(exponent) ||
      (hadMediumConfidence && random.oneInPowerOfTwo(budget.mediumConfidenceExponent))
    );
  }

  promotesVtage(hasHistory: boolean): boolean {
    const { budget, random } = this;
    const exponent = this.smallness + this.hitLevels + 2 * this.takesOneCycle + (this.isNoLoad | this.hitsL1);
    return hasHistory
      ? random.oneInPowerOfTwo(exponent + budget.historyExponent)
      : random.oneInPowerOfTwo(exponent, budget.historyFreeDraws);
  }

  /** Whether an entry that is not yet confident gains usefulness. */
  protectsVtage(): boolean {
    const isSimple = bit(this.operation === Operation.Integer && this.hasFewSources);
    return this.random.oneInPowerOfTwo(
      this.smallness + 2 * this.hitsL1 + this.isNoLoad + this.takesOneCycle + 2 * isSimple,
    );
  }

  insertsValue(): boolean {
    return this.random.oneInPowerOfTwo(2);
  }

  /** When a value has found no room. */
  agesValue(): boolean {
    return this.isNoLoad === 0 && this.random.oneInPowerOfTwo(this.budget.valueAgeingExponent);
  }
}
