/**
 * EVES: a small stride predictor beside a VTAGE, each with a brake, both trained at commit with odds that
 * favour slow instructions. Neither takes an entry for a value that the other got right.
 * Seznec, "Exploring Value Prediction with the EVES Predictor", First Championship Value Prediction, 2018.
 * The paper was not at hand: rules and sizes are those of the entry's source, as the contest's organisers
 * publish it with their simulator. It departs from that as follows.
 * - If both are sure, E-VTAGE wins. The entry also lets an unsure E-VTAGE overwrite a sure stride's value,
 *   against its own comment; this does not.
 * - The hash functions are ours, over the same inputs and to the same widths.
 * - The contest has no wrong paths, and guesses every result: that is `scope = all`, but for a call's link.
 * - See `Odds` for the classes of latency, and `Brake` for when a mistake is known.
 *
 * Another confidence scheme replaces the thresholds and the brakes, but only in deciding what is used: the
 * tables still fill by EVES's own rule, and E-VTAGE has a candidate only where that has earned it a value.
 */

import { itemsOf, risingList } from '../../../base/list-setting.js';
import { choice, type ValuesOf } from '../../../base/setting.js';
import { unless } from '../../../base/unused-parameters.js';
import type { PathStep } from '../../contracts.js';
import { Guess, type GuessContext, type GuessOp, type GuessPredictor } from '../../data-contract.js';
import type { Confidence } from '../../parts/confidence/contract.js';
import {
  CONFIDENCE_PARAMETERS,
  type ConfidenceParameters,
  confidenceConflict,
  createConfidence,
  SCHEMES,
} from '../../parts/confidence/schemes.js';
import { guessPredictor } from '../../parts/definition.js';
import { BUDGETS } from './budgets.js';
import type { Component, ComponentContext } from './component.js';
import { Dice } from './dice.js';
import { EStride } from './e-stride.js';
import { EVtage } from './e-vtage.js';
import { Odds } from './odds.js';
import { TakenPath } from './taken-path.js';
import { Voice } from './throttled-component.js';
import { type Brake, StrideBrake, VtageBrake } from './throttles.js';

const PARAMETERS = {
  budget: choice(['32KB', '8KB'], "The contest's track, which sets E-VTAGE's sizes and odds"),
  parts: choice(
    ['both', 'stride', 'vtage'],
    'E-Stride, E-VTAGE or both; E-Stride is the same in each budget',
  ),
  missLatencies: risingList(
    '12/60/150',
    1,
    100_000,
    'Cycles from which an instruction is taken for a miss in the L1, the L2 and the last cache',
  ),
  ...CONFIDENCE_PARAMETERS,
  confidence: choice(
    ['latency', ...SCHEMES],
    'What decides whether a candidate is used. Its own rule, latency, ignores the other confidence parameters',
  ),
};
type Parameters = ValuesOf<typeof PARAMETERS>;

function schemeOf({ confidence, ...others }: Parameters): ConfidenceParameters | undefined {
  return confidence === 'latency' ? undefined : { ...others, confidence };
}

class Eves implements GuessPredictor {
  readonly storageBits: number;
  /** The first has priority. */
  private readonly voices: Voice[] = [];
  private readonly path: TakenPath | undefined = undefined;
  private readonly odds: Odds;
  private readonly hasOtherScheme: boolean;
  /** By slot: what its own rule guessed, if anything. */
  private readonly guesses: Guess[];

  constructor(parameters: Parameters, { instructionSlots, tally }: GuessContext) {
    const budget = BUDGETS[parameters.budget];
    const scheme = schemeOf(parameters);
    const dice = new Dice();
    this.odds = new Odds(budget, itemsOf(parameters.missLatencies), dice);
    const createScheme = (entries: number): Confidence | undefined =>
      scheme && createConfidence(scheme, entries, tally);
    const context: ComponentContext = { instructionSlots, tally, dice, odds: this.odds, createScheme };
    const add = (name: string, component: Component, brake: Brake): void => {
      // Under another scheme a brake withholds nothing.
      const brakings = scheme === undefined ? tally.counter(`${name}Braked`) : { count: 0 };
      this.voices.push(
        new Voice(component, brake, instructionSlots, brakings, tally.counter(`${name}Guesses`)),
      );
    };

    if (parameters.parts !== 'stride') {
      this.path = new TakenPath(budget.historyLengths, instructionSlots);
      add('vtage', new EVtage(budget, this.path, context), new VtageBrake(instructionSlots));
    }
    if (parameters.parts !== 'vtage') add('stride', new EStride(context), new StrideBrake(instructionSlots));
    this.hasOtherScheme = scheme !== undefined;
    this.guesses = Array.from({ length: instructionSlots }, () => new Guess());
    this.storageBits = this.voices.reduce((bits, voice) => bits + voice.storageBits, 0);
  }

  followBranch(step: PathStep): void {
    this.path?.follow(step);
  }

  predict(op: GuessOp, out: Guess): boolean {
    let speaker: Voice | undefined;
    let offerer: Voice | undefined;
    for (const voice of this.voices) {
      if (voice.predict(op)) speaker ??= voice;
      if (voice.candidate.hasCandidate) offerer ??= voice;
    }
    if (speaker === undefined) this.guesses[op.slot].clear();
    else this.guesses[op.slot].copy(speaker.candidate);

    const chosen = this.hasOtherScheme ? this.chosenByScheme(speaker) : speaker;
    if (offerer !== undefined) out.copy((chosen ?? offerer).candidate);
    if (chosen !== undefined) chosen.guesses.count++;
    return chosen !== undefined;
  }

  verify(op: GuessOp, lo: number, hi: number): void {
    const guess = this.guesses[op.slot];
    if (guess.hasCandidate) for (const voice of this.voices) voice.verify(op, guess.is(lo, hi));
  }

  commit(op: GuessOp, lo: number, hi: number): void {
    const wasRight = this.guesses[op.slot].is(lo, hi);
    this.odds.weigh(op, lo, hi);
    for (const voice of this.voices) voice.commit(op, lo, hi, wasRight);
  }

  squash(op: GuessOp): void {
    for (const voice of this.voices) voice.squash(op);
  }

  /** EVES's own choice comes first, so that a scheme that passes everything loses none of its right guesses. */
  private chosenByScheme(speaker: Voice | undefined): Voice | undefined {
    if (speaker?.passesScheme) return speaker;
    for (const voice of this.voices) if (voice.passesScheme) return voice;
    return undefined;
  }
}

export const eves = guessPredictor({
  name: 'eves',
  description: 'A stride predictor and a VTAGE, which trust an instruction the sooner the slower it is',
  paper: "Seznec, CVP-1 2018; the rules are from the contest entry's source, not the paper",
  parameters: PARAMETERS,
  provisos: [unless('parts', 'stride', 'budget')],
  conflict(parameters) {
    if (itemsOf(parameters.missLatencies).length !== 3)
      return `missLatencies (${parameters.missLatencies}) needs a number for each of three caches, as in 12/60/150`;
    const scheme = schemeOf(parameters);
    return scheme && confidenceConflict(scheme);
  },
  create: (parameters, context: GuessContext) => new Eves(parameters, context),
});
