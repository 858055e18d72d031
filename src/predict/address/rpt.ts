/**
 * The reference prediction table: the last address plus the last difference, behind a 2-bit counter.
 * Sato, "Data Dependence Speculation using Data Address Prediction and its Enhancement with Instruction
 * Reissue", 1998, section 3.1. `confidence = steady-state` is the machine that its Japanese version compares
 * with the counter: Chen and Baer, "Effective Hardware-Based Data Prefetching for High-Performance
 * Processors", 1995. Its diagram is lost from our copy, so the transitions are the commonly taught ones,
 * unverified. They follow the addresses that the entry has learnt, and so miss a prediction that is wrong
 * only because many instances are in flight.
 *
 * The papers give no first state, time of update or widths. An entry starts with a stride and a counter of 0,
 * and is updated as `SequencePredictor` says. It keeps 32 bits of address, which is all that a guest has. The
 * 16-bit stride and the valid bit are what is left of the 34.5 KB that the Japanese version of the
 * cooperative predictor's paper gives in its section 4.
 */
import { choice, count, type ValuesOf, withDefaults } from '../../base/setting.js';
import type { Prediction } from '../data-contract.js';
import type { CommonTable, CommonTableContext } from '../parts/common-table.js';
import { SCHEMES } from '../parts/confidence/schemes.js';
import { dataPredictor } from '../parts/definition.js';
import {
  SEQUENCE_PARAMETERS,
  type Sequence,
  type SequenceParameters,
  SequencePredictor,
  sequenceConflict,
} from '../parts/sequence-predictor.js';

const PARAMETERS = {
  ...withDefaults(SEQUENCE_PARAMETERS, {
    entries: 1024,
    confidenceMax: 3,
    confidenceThreshold: 2,
    confidencePenalty: 1,
  }),
  confidence: choice(
    [...SCHEMES, 'steady-state'],
    "What decides whether a candidate is used; steady-state is Chen and Baer's machine, in place of a counter",
  ),
  strideBits: count(16, 1, 32, 'The low bits of a difference that an entry keeps, as a signed number'),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

const ADDRESS_BITS = 32;
const VALID_BITS = 1;
const STATE_BITS = 2;
/** A level of confidence that no scheme accepts. */
const NO_CONFIDENCE = -1;

class LastDifference implements Sequence {
  storageBits: number;
  protected readonly previous: Int32Array;
  protected readonly strides: Int32Array;
  private readonly spareBits: number;

  constructor(
    { entries, strideBits }: Parameters,
    private readonly commonTable: CommonTable | undefined,
  ) {
    this.storageBits = entries * (VALID_BITS + ADDRESS_BITS + strideBits);
    this.previous = new Int32Array(entries);
    this.strides = new Int32Array(entries);
    this.spareBits = ADDRESS_BITS - strideBits;
  }

  allocate(entry: number, address: number): void {
    this.previous[entry] = address;
    this.strides[entry] = 0;
    this.commonTable?.onNewOwner?.(entry);
  }

  train(entry: number, address: number): void {
    this.strides[entry] = ((address - this.previous[entry]) << this.spareBits) >> this.spareBits;
    this.previous[entry] = address;
  }

  predict(entry: number, ahead: number, out: Prediction): void {
    out.offer(this.previous[entry] + Math.imul(this.strides[entry], ahead + 1), 0);
  }
}

const enum State {
  Initial,
  Transient,
  Steady,
  NoPrediction,
}

/** By `State`. */
const AFTER_RIGHT = [State.Steady, State.Steady, State.Steady, State.Transient];
const AFTER_WRONG = [State.Transient, State.NoPrediction, State.Initial, State.NoPrediction];

/** Predicts only from a steady entry, which also keeps its stride through one wrong address. */
class SteadyState extends LastDifference {
  private readonly states: Uint8Array;

  constructor(parameters: Parameters, commonTable: CommonTable | undefined) {
    super(parameters, commonTable);
    this.storageBits += parameters.entries * STATE_BITS;
    this.states = new Uint8Array(parameters.entries);
  }

  override allocate(entry: number, address: number): void {
    super.allocate(entry, address);
    this.states[entry] = State.Initial;
  }

  override train(entry: number, address: number): void {
    const state = this.states[entry];
    const isRight = ((this.previous[entry] + this.strides[entry]) | 0) === address;
    this.states[entry] = (isRight ? AFTER_RIGHT : AFTER_WRONG)[state];
    if (state === State.Steady) this.previous[entry] = address;
    else super.train(entry, address);
  }

  override predict(entry: number, ahead: number, out: Prediction): void {
    super.predict(entry, ahead, out);
    if (this.states[entry] !== State.Steady) out.confidence = NO_CONFIDENCE;
  }
}

/** The state machine is part of the sequence, so the table adds no confidence but its tag match. */
function ofTable({ confidence, ...others }: Parameters): SequenceParameters {
  if (confidence !== 'steady-state') return { ...others, confidence };
  return { ...others, confidence: others.tagBits === 0 ? 'none' : 'tag' };
}

export const rpt = dataPredictor({
  name: 'rpt',
  description: 'The last address plus the last difference: a reference prediction table',
  paper: 'Sato, Euromicro 1998, section 3.1; steady-state after Chen and Baer 1995, unverified',
  parameters: PARAMETERS,
  conflict: (parameters) => sequenceConflict(ofTable(parameters)),
  create(parameters, context: CommonTableContext) {
    const { commonTable } = context;
    const Rule = parameters.confidence === 'steady-state' ? SteadyState : LastDifference;
    const predictor = new SequencePredictor(new Rule(parameters, commonTable), ofTable(parameters), context);
    if (commonTable) commonTable.tags = predictor.table;
    return predictor;
  },
});
