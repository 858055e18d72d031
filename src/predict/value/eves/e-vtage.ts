/**
 * E-VTAGE: the value that came last time after the longest path that has an entry. Unlike VTAGE, its two
 * components without history are tagged, all share one banked array, and entries share their values.
 */
import { scramble } from '../../../base/scramble.js';
import { log2 } from '../../../base/word.js';
import { type DataOp, Operation, type Prediction } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import type { Budget } from './budgets.js';
import { type Component, type ComponentContext, MAX_USEFUL, NO_TAG, USEFUL_BITS } from './component.js';
import type { TakenPath } from './taken-path.js';
import { ValueTable } from './value-table.js';

const TAG_BITS = 11;
const CONFIDENCE_BITS = 3;
const PRESSURE_BITS = 10;

const FIRST_WITH_HISTORY = 2;
const NO_PROVIDER = -1;

const enum Level {
  New = 3,
  AfterMisprediction = 5,
  StoresValue = 6,
  Confident = 7,
}

/** A key's top bits are the row in its bank. */
const tagOf = (key: number): number => (key >>> 12) & ((1 << TAG_BITS) - 1);

const MULTIPLIER = 0x9e37_79b1 | 0;

/** Where an instruction in flight looked, and the component that had its longest match. */
class Lookup {
  pcHash = 0;
  /** Each PC has its own run of banks, so its components never compete for one. */
  firstBank = 0;
  history = 0;
  provider = NO_PROVIDER;
}

export class EVtage implements Component {
  readonly storageBits: number;
  readonly scheme: Confidence | undefined;
  private readonly tags: Int16Array;
  private readonly references: Uint16Array;
  private readonly confidence: Uint8Array;
  private readonly useful: Uint8Array;
  private readonly values: ValueTable;
  private readonly components: number;
  private readonly rowBits: number;
  /** By slot. */
  private readonly lookups: Lookup[];
  /** TAGE's ageing counter: failed allocations raise it, and when it is full every entry is aged. */
  private pressure = 0;

  constructor(
    private readonly budget: Budget,
    private readonly path: TakenPath,
    private readonly context: ComponentContext,
  ) {
    const entries = budget.banks * budget.bankEntries;
    this.tags = new Int16Array(entries).fill(NO_TAG);
    this.references = new Uint16Array(entries);
    this.confidence = new Uint8Array(entries);
    this.useful = new Uint8Array(entries);
    this.values = new ValueTable(budget.valueEntries, context);
    this.scheme = context.createScheme(entries);
    this.components = budget.historyLengths.length;
    this.rowBits = log2(budget.bankEntries);
    this.lookups = Array.from({ length: context.instructionSlots }, () => new Lookup());
    const entryBits = TAG_BITS + this.values.referenceBits + CONFIDENCE_BITS + USEFUL_BITS;
    this.storageBits =
      entries * entryBits + PRESSURE_BITS + this.values.storageBits + (this.scheme?.storageBits ?? 0);
  }

  predict(op: DataOp, out: Prediction): boolean {
    const lookup = this.lookups[op.slot];
    lookup.pcHash = scramble(op.pc) >>> 2;
    lookup.firstBank = lookup.pcHash % this.budget.banks;
    lookup.history = this.path.historyOf(op);
    this.context.stats.reads += this.components;
    for (let component = this.components - 1; component >= 0; component--) {
      const key = this.keyOf(lookup, component);
      const entry = this.entryOf(lookup.firstBank + component, key);
      if (this.tags[entry] !== tagOf(key)) continue;
      lookup.provider = component;
      if (!this.values.isPointer(this.references[entry])) return false;
      this.values.read(this.references[entry], out);
      out.confidence = this.scheme?.level(entry) ?? this.confidence[entry];
      return this.confidence[entry] === Level.Confident;
    }
    lookup.provider = NO_PROVIDER;
    return false;
  }

  commit(op: DataOp, lo: number, hi: number, wasRight: boolean): void {
    const lookup = this.lookups[op.slot];
    const { provider } = lookup;
    let hadMediumConfidence = false;
    if (provider !== NO_PROVIDER) {
      const key = this.keyOf(lookup, provider);
      const entry = this.entryOf(lookup.firstBank + provider, key);
      // It may have been replaced since.
      if (this.tags[entry] === tagOf(key)) {
        const isMatch = this.values.matches(this.references[entry], lo, hi);
        this.context.stats.writes++;
        this.scheme?.train(entry, isMatch);
        if (isMatch) {
          this.reward(entry, provider >= FIRST_WITH_HISTORY, wasRight, lo, hi);
          return;
        }
        hadMediumConfidence = this.hasMediumConfidence(entry);
        this.penalise(entry, lo, hi);
      }
    }
    if (!wasRight && this.context.probabilities.allocatesVtage(hadMediumConfidence))
      this.allocate(op, lookup, lo, hi);
  }

  private keyOf({ pcHash, history }: Lookup, component: number): number {
    return Math.imul(pcHash ^ this.path.hashOf(history, component), MULTIPLIER);
  }

  private entryOf(bank: number, key: number): number {
    const { banks } = this.budget;
    return ((bank < banks ? bank : bank - banks) << this.rowBits) | (key >>> (32 - this.rowBits));
  }

  private reward(entry: number, hasHistory: boolean, wasRight: boolean, lo: number, hi: number): void {
    const { confidence, useful, references, values } = this;
    const { probabilities } = this.context;
    if (confidence[entry] < Level.Confident && probabilities.promotesVtage(hasHistory)) confidence[entry]++;
    const isConfident = confidence[entry] === Level.Confident;
    if (useful[entry] < MAX_USEFUL && (isConfident || (!wasRight && probabilities.protectsVtage())))
      useful[entry]++;
    if (!values.isPointer(references[entry])) {
      if (confidence[entry] >= Level.StoresValue) references[entry] = values.referenceTo(lo, hi);
    } else if (isConfident) values.protect(references[entry]);
  }

  private hasMediumConfidence(entry: number): boolean {
    const level = this.confidence[entry];
    return level === Level.New ? this.useful[entry] === MAX_USEFUL : level > 0;
  }

  private penalise(entry: number, lo: number, hi: number): void {
    const wasConfident = this.confidence[entry] === Level.Confident;
    this.references[entry] = this.values.hashOf(lo, hi);
    this.confidence[entry] = wasConfident ? Level.AfterMisprediction : 0;
    this.useful[entry] = wasConfident ? 1 : 0;
  }

  /** Takes at most one entry. */
  private allocate(op: DataOp, lookup: Lookup, lo: number, hi: number): void {
    const { provider } = lookup;
    const { random } = this.context;
    if (provider === NO_PROVIDER && !random.oneInPowerOfTwo(3)) {
      const first = random.below(FIRST_WITH_HISTORY);
      // An integer operation without sources always gives the same value.
      const level = op.operation === Operation.Integer && op.sourceCount === 0 ? Level.Confident : Level.New;
      if (!this.take(lookup, first, level, lo, hi)) this.take(lookup, 1 - first, level, lo, hi);
    } else {
      let component = Math.max(provider + 1, FIRST_WITH_HISTORY) + (random.oneInPowerOfTwo(3) ? 1 : 0);
      while (component < this.components && !this.take(lookup, component, Level.New, lo, hi)) component++;
    }
    this.pressure = Math.max(0, this.pressure);
    if (this.pressure >= 1 << PRESSURE_BITS) this.ageAll();
  }

  /** Tries to replace an entry. The more confidence it has gained, the likelier it is to stay. */
  private take(lookup: Lookup, component: number, level: Level, lo: number, hi: number): boolean {
    const key = this.keyOf(lookup, component);
    const entry = this.entryOf(lookup.firstBank + component, key);
    const resistance = this.confidence[entry] === Level.New ? 0 : this.confidence[entry];
    if (this.useful[entry] > 0 || resistance > this.context.random.below(Level.Confident + 1)) {
      this.pressure++;
      return false;
    }
    this.pressure -= this.budget.pressurePerAllocation;
    this.context.stats.writes++;
    this.tags[entry] = tagOf(key);
    this.references[entry] = this.values.hashOf(lo, hi);
    this.confidence[entry] = level;
    this.scheme?.reset(entry);
    return true;
  }

  private ageAll(): void {
    const { useful } = this;
    for (let entry = 0; entry < useful.length; entry++) if (useful[entry] > 0) useful[entry]--;
    this.pressure = 0;
  }
}
