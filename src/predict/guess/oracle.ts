/** The limit of prediction: the emulator's own answer for every load, and silence on a wrong path. */
import { type Mechanism, mechanism } from '../../base/setting.js';
import type { GuessPredictor, OracleContext } from '../contracts.js';

export function oracleOf(kind: 'address' | 'value'): Mechanism<GuessPredictor, OracleContext> {
  return mechanism({
    name: 'oracle',
    description: `The right ${kind} for every load: an upper bound, not hardware`,
    parameters: {},
    create: (_parameters, { oracle }: OracleContext): GuessPredictor => ({
      storageBits: 0,
      predict: (load, out) => oracle[kind](load, out),
    }),
  });
}
