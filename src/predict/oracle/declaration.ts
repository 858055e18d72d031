/**
 * Who may see the emulator's future. No predictor's context holds the oracle. It is a separate argument, which a
 * mechanism gets only if it declares that it sees the future, and results report that same declaration.
 */
import {
  choose,
  type Mechanism,
  type MechanismDefinition,
  type Selection,
  type Settings,
  type SettingValue,
  type ValuesOf,
} from '../../base/setting.js';
import type { Oracle } from './contract.js';

type Values = Record<string, SettingValue>;

export interface MaySeeFuture {
  /** Whether, with these parameters, it is an oracle or has one inside it. */
  seesFuture?(parameters: Values, reissues: boolean): boolean;
}

export interface PredictorMechanism<Product, Context> extends Mechanism<Product, Context>, MaySeeFuture {
  readonly create: (parameters: Values, context: Context, oracle?: Oracle) => Product;
}

/** Every hand-over of the oracle goes through here. */
export function oracleFor(
  receiver: MaySeeFuture,
  parameters: Values,
  reissues: boolean,
  oracle: Oracle | undefined,
): Oracle | undefined {
  return receiver.seesFuture?.(parameters, reissues) ? oracle : undefined;
}

/** For a mechanism that always sees the future. It fails if whatever holds it has not declared so too. */
export function granted(oracle: Oracle | undefined): Oracle {
  if (oracle === undefined)
    throw new Error('an oracle is inside a mechanism that does not declare seesFuture');
  return oracle;
}

export function oracleMechanism<Product, Context, S extends Settings>(
  definition: Omit<MechanismDefinition<Product, Context, S>, 'create'> & {
    create(oracle: Oracle, parameters: ValuesOf<S>, context: Context): Product;
  },
): PredictorMechanism<Product, Context> {
  return {
    ...definition,
    seesFuture: () => true,
    create: (parameters, context, oracle) =>
      definition.create(granted(oracle), parameters as ValuesOf<S>, context),
  };
}

export function buildPredictor<Product, Context extends { readonly reissues: boolean }>(
  choices: readonly PredictorMechanism<Product, Context>[],
  selection: Selection,
  context: Context,
  oracle: Oracle,
): Product {
  const chosen = choose(choices, selection);
  return chosen.create(selection, context, oracleFor(chosen, selection, context.reissues, oracle));
}
