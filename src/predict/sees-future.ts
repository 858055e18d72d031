/** Finds the oracles in a configuration. It needs no plug-in's source, so it works on a stored result too. */
import { selectInline } from '../base/inline-selection.js';
import type { Selection } from '../base/setting.js';
import { BRANCH_PREDICTORS } from './branch/registry.js';
import { DATA_KINDS, type DataKind } from './data-contract.js';
import { namedObservers } from './observers.js';
import type { PredictorMechanism } from './oracle/declaration.js';
import { filtersAround } from './parts/definition.js';
import { LOAD_PREDICTORS, type PredictorSelections } from './registry.js';

type Config = PredictorSelections & { readonly branch: Selection; readonly recovery: string };
type Choice = PredictorMechanism<unknown, never>;

const builtIn = (choices: readonly Choice[], name: string): Choice | undefined =>
  choices.find((choice) => choice.name === name);

/** A plug-in is never given the oracle, but a filter in front of it may be. */
const dataChoice = (kind: DataKind, name: string): Choice =>
  builtIn(LOAD_PREDICTORS[kind], name) ?? filtersAround(kind, () => undefined as never);

function isOracle(chosen: Choice | undefined, selection: Selection, reissues: boolean): boolean {
  const values = Object.entries(chosen?.parameters ?? {}).map(([key, setting]) => [
    key,
    selection[key] ?? setting.default,
  ]);
  return chosen?.seesFuture?.(Object.fromEntries(values), reissues) ?? false;
}

function hasOracleObserver(list: string, reissues: boolean): boolean {
  return namedObservers(list).some(({ kind, name, assignments }) => {
    const chosen = dataChoice(kind, name);
    const known = assignments.filter((each) => Object.hasOwn(chosen.parameters, each.split('=')[0]));
    return isOracle(chosen, selectInline('observer', [chosen], [chosen.name, ...known], reissues), reissues);
  });
}

/** The settings, such as `value` or `observers`, whose choice is an oracle or has one inside it. */
export function oraclesOf(config: Config): string[] {
  const reissues = config.recovery === 'reissue';
  const chosen = {
    branch: builtIn(BRANCH_PREDICTORS, config.branch.name),
    dependence: builtIn(LOAD_PREDICTORS.dependence, config.dependence.name),
  };
  return [
    ...(['branch', 'dependence'] as const).filter((kind) => isOracle(chosen[kind], config[kind], reissues)),
    ...DATA_KINDS.filter((kind) => isOracle(dataChoice(kind, config[kind].name), config[kind], reissues)),
    ...(hasOracleObserver(config.observers ?? '', reissues) ? ['observers'] : []),
  ];
}
