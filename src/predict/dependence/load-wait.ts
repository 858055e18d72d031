/**
 * The Alpha 21264's wait table: a load that has once violated waits for every older store address,
 * until the table is next cleared.
 * As described in Calder and Reinman, "A Comparative Survey of Load Speculation Architectures",
 * 2000, section 4.1.2, whose size and clearing interval are the defaults. Unlike that paper, the
 * bits are by default an untagged table of their own. With `table = l1i` they are the paper's, and a
 * fill clears its line's. There is then a bit for every two bytes, as an instruction may start at any,
 * and it is read at dispatch: a load whose line has gone by then does not wait, nor is it marked.
 * Roesner, Burger and Keckler, "Counting Dependence Predictors", ISCA 2008, section 6.2, have a table
 * in each data bank, `waitFor = stores`, and a clearing every 10,000 blocks of up to 128 instructions.
 * They give no size but their own predictor's, 1031. A load that one bank has held stays held if a
 * wrong prediction or a reissue sends it to another.
 */
import { pcIndexOrModulo } from '../../base/pc-index.js';
import { capacity, choice, count, flag, mechanism, type ValuesOf } from '../../base/setting.js';
import {
  type DependencePredictor,
  type Gate,
  type MemoryAccess,
  type MemoryOp,
  type PredictorContext,
  TableTraffic,
} from '../contracts.js';
import { Period } from '../parts/period.js';
import { BankedIndex } from './parts/banked-index.js';

const PARAMETERS = {
  entries: capacity(16384, 1, 1 << 20, 'Wait bits in each separate table, indexed by PC without tags'),
  clearInterval: count(100_000, 0, 1e9, 'Time between clearings; 0 for never'),
  clearUnit: choice(
    ['cycles', 'instructions'],
    'What clearInterval counts: cycles, or committed instructions',
  ),
  waitFor: choice(
    ['addresses', 'stores'],
    "What a marked load waits for: older stores' addresses, or their data too",
  ),
  table: choice(
    ['separate', 'l1i'],
    "Where the bits are: in a table, or in the L1I's lines, where a fill clears them and entries and perBank do not apply",
  ),
  perBank: flag(
    true,
    'Whether each bank of a distributed window has a table, or all share an ideal central one',
  ),
};
type WaitParameters = ValuesOf<typeof PARAMETERS>;
const NO_BIT = -1;

/** The bits. Each form below says which is a load's, and has only the hooks that it needs. */
abstract class WaitBits {
  readonly traffic = new TableTraffic();
  protected readonly mustWait: Uint8Array;
  private readonly period: Period;
  private readonly countsCycles: boolean;
  private readonly waitsForData: boolean;

  constructor(
    readonly storageBits: number,
    { clearInterval, clearUnit, waitFor }: WaitParameters,
    protected readonly context: PredictorContext,
  ) {
    this.mustWait = new Uint8Array(storageBits);
    this.period = new Period(clearInterval);
    this.countsCycles = clearUnit === 'cycles';
    this.waitsForData = waitFor === 'stores';
  }

  protected abstract bitOf(load: MemoryOp): number;

  violation(load: MemoryAccess): void {
    this.clearIfDue();
    const bit = this.bitOf(load);
    if (bit === NO_BIT) return;
    this.traffic.writes++;
    this.mustWait[bit] = 1;
  }

  protected holdIfMarked(bit: number, gate: Gate): void {
    this.clearIfDue();
    this.traffic.reads++;
    if (bit === NO_BIT || this.mustWait[bit] === 0) return;
    if (this.waitsForData) gate.waitForAllStores();
    else gate.waitForAllAddresses();
  }

  private clearIfDue(): void {
    const { clock, committed } = this.context;
    if (this.period.hasEnded(this.countsCycles ? clock.now : committed.instructions)) this.mustWait.fill(0);
  }
}

class CentralBits extends WaitBits {
  predictLoad(load: MemoryOp, gate: Gate): void {
    this.holdIfMarked(this.bitOf(load), gate);
  }

  protected bitOf({ pc }: MemoryOp): number {
    return pcIndexOrModulo(pc, this.mustWait.length);
  }
}

/** A load's bank is not known before its address is. */
class BankedBits extends WaitBits {
  private readonly index: BankedIndex;

  constructor(parameters: WaitParameters, context: PredictorContext) {
    const index = new BankedIndex(parameters.entries, true, context.banks);
    super(index.length, parameters, context);
    this.index = index;
  }

  loadReady(load: MemoryAccess, gate: Gate): void {
    this.holdIfMarked(this.bitOf(load), gate);
  }

  protected bitOf(load: MemoryAccess): number {
    return this.index.of(load);
  }
}

class CodeCacheBits extends CentralBits {
  private readonly bitsPerLine: number;

  constructor(parameters: WaitParameters, context: PredictorContext) {
    const bitsPerLine = 1 << (context.codeCache.lineBits - 1);
    super(context.codeCache.lines * bitsPerLine, parameters, context);
    this.bitsPerLine = bitsPerLine;
  }

  replaceCodeLine(line: number): void {
    this.mustWait.fill(0, line * this.bitsPerLine, (line + 1) * this.bitsPerLine);
  }

  protected override bitOf({ pc }: MemoryOp): number {
    const line = this.context.codeCache.lineOf(pc);
    return line < 0 ? NO_BIT : line * this.bitsPerLine + ((pc >>> 1) & (this.bitsPerLine - 1));
  }
}

export const loadWait = mechanism({
  name: 'load-wait',
  description: 'A load that has violated waits for every older store address',
  paper:
    'Alpha 21264; Calder and Reinman 2000, section 4.1.2; Roesner, Burger and Keckler, ISCA 2008, section 6.2',
  parameters: PARAMETERS,
  create(parameters, context: PredictorContext): DependencePredictor {
    if (parameters.table === 'l1i') return new CodeCacheBits(parameters, context);
    if (parameters.perBank && context.banks.count > 1) return new BankedBits(parameters, context);
    return new CentralBits(parameters.entries, parameters, context);
  },
});
