/**
 * Any predictors side by side, with a selector. All of them train on every load.
 * The default, stride and context with a mediator, is from Calder and Reinman, "A Comparative Survey of Load
 * Speculation Architectures", 2000, section 5.1.4. Hybrids of any list are from Burtscher and Zorn, "Hybrid
 * Load-Value Predictors", IEEE Transactions on Computers 2002, section 4.2. Each selector cites its own paper.
 * Levels of confidence are compared as they stand, so components with unlike counters want `priority` or
 * `tournament`.
 */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { keysInline, selectInline, unusedInline } from '../../base/inline-selection.js';
import {
  choice,
  count,
  powerOfTwo,
  type Selection,
  type Setting,
  type SettingValue,
  type ValuesOf,
} from '../../base/setting.js';
import { disabledBy, onlyIf } from '../../base/unused-parameters.js';
import type { DataContext, DataKind } from '../data-contract.js';
import { ORACLE_COUNTERS_PARAMETERS } from '../oracle/counters.js';
import { type DataDefinition, withFilters } from '../parts/definition.js';
import { timing } from '../parts/filters/timing.js';
import { sequenceConflict } from '../parts/sequence-predictor.js';
import { CONTEXT_PARAMETERS } from './context.js';
import { combine, MAX_COMPONENTS } from './parts/combine.js';
import { BY_CONFIDENCE, BY_PRIORITY, Mediator, type Selector, Tournament } from './parts/selectors.js';
import { STRIDE_PARAMETERS } from './stride.js';

/** The components that take these parameters from the hybrid. Any other keeps its own defaults. */
const INHERITORS = ['last', 'stride', 'context', 'register', 'last-four'];
const INHERITED = { ...CONTEXT_PARAMETERS, ...STRIDE_PARAMETERS, ...ORACLE_COUNTERS_PARAMETERS };

const ALWAYS_CONFIDENT = { confidence: 'counter', confidenceThreshold: 0 };

const NEVER_COMPONENTS = ['hybrid', 'oracle', 'synthetic'];

const COMPONENTS: Setting<string> = {
  schema: () => z.union([z.string(), z.array(z.string()).transform((items) => items.join('+'))]),
  default: 'stride+context',
  range: 'a list of NAME:PARAMETER=VALUE:... with + between them',
  help: `The predictors, of which ${INHERITORS.join(', ')} take the tables and confidence that are set here`,
};

const PARAMETERS = {
  components: COMPONENTS,
  selector: choice(
    ['mediator', 'confidence', 'priority', 'tournament'],
    'Among the confident: the highest level and then the best record, the highest level and then the first, the first, or by counters for each PC',
  ),
  ...INHERITED,
  clearInterval: count(100_000, 0, 1e9, 'Cycles between clearings of the mediator; 0 for never'),
  tournamentEntries: powerOfTwo(1024, 1, 1 << 20, "The tournament's 2-bit counters"),
};
type Parameters = ValuesOf<typeof PARAMETERS> & { scope?: string };

interface Component {
  readonly definition: DataDefinition;
  readonly selection: Selection;
  /** Its name and its own `PARAMETER=VALUE`s. */
  readonly words: readonly string[];
}

function parseComponents(
  parameters: Parameters,
  choices: readonly DataDefinition[],
  reissues: boolean,
): Component[] {
  const items = String(parameters.components).split('+');
  if (items.length > MAX_COMPONENTS || items.includes(''))
    throw new SpeculaError(
      `give 1 to ${MAX_COMPONENTS} predictors with + between them, as in stride+context.`,
    );
  const inherited = Object.fromEntries(Object.entries(parameters).filter(([key]) => key in INHERITED));
  // The oracle filters the hybrid's choice, and does not make it: the survey's section 5.1.5.
  const ofAll = parameters.confidence === 'perfect' ? ALWAYS_CONFIDENT : {};
  return items.map((item) => {
    const words = item.split(':');
    const [name] = words;
    if (NEVER_COMPONENTS.includes(name))
      throw new SpeculaError(`${name} cannot be a component. Leave it out.`);
    const selection = selectInline('component', choices, words, reissues, {
      ...(INHERITORS.includes(name) ? inherited : {}),
      ...ofAll,
    });
    const [definition] = choices.filter((choice) => choice.name === name);
    if (definition.isForLoadsOnly && parameters.scope !== 'loads')
      throw new SpeculaError(`${name} is for loads alone. Leave it out, or use scope = loads.`);
    return { definition, selection, words };
  });
}

function createSelector(parameters: Parameters, components: number, { clock, stats }: DataContext): Selector {
  switch (parameters.selector) {
    case 'mediator':
      return new Mediator(components, parameters.clearInterval, clock);
    case 'confidence':
      return BY_CONFIDENCE;
    case 'priority':
      return BY_PRIORITY;
    case 'tournament':
      return new Tournament(parameters.tournamentEntries, stats);
  }
}

const SELECTOR_CONDITIONS = [
  onlyIf('selector', ['mediator'], 'clearInterval'),
  onlyIf('selector', ['tournament'], 'tournamentEntries'),
];

/** An inherited parameter counts if some component takes it, and has a use for it. */
function disabledAmong(
  components: readonly Component[],
  parameter: string,
  values: Record<string, SettingValue>,
  reissues: boolean,
): string | undefined {
  if (components.length === 1 && ['selector', 'clearInterval'].includes(parameter)) return 'components';
  if (!(parameter in INHERITED))
    return disabledBy({ conditions: SELECTOR_CONDITIONS }, parameter, values, reissues);
  if (values.confidence === 'perfect' && parameter in ALWAYS_CONFIDENT)
    return parameter === 'confidence' ? undefined : 'confidence';
  const causes = components.map(({ definition, selection, words }) => {
    const own = keysInline(words);
    if (
      !INHERITORS.includes(definition.name) ||
      !(parameter in definition.parameters) ||
      own.includes(parameter)
    )
      return 'components';
    const cause = disabledBy(definition, parameter, selection, reissues);
    return cause && (own.includes(cause) || !(cause in INHERITED)) ? 'components' : cause;
  });
  return causes.includes(undefined)
    ? undefined
    : (causes.find((cause) => cause !== 'components') ?? 'components');
}

/** As in `choseLastFour`. A name that comes again has its place in the list added. */
function winEvent(name: string, at: number, names: readonly string[]): string {
  const event = `chose-${name}`.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return names.indexOf(name) === at ? event : `${event}${at + 1}`;
}

/** `predictors` is a function because the hybrid is one of them. */
export function hybridOf(kind: DataKind, predictors: () => readonly DataDefinition[]): DataDefinition {
  const componentsOf = (parameters: Parameters, reissues: boolean): Component[] => {
    const choices = predictors().filter(({ name }) => !NEVER_COMPONENTS.includes(name));
    return parseComponents(
      parameters,
      choices.map((definition) => withFilters(kind, definition)),
      reissues,
    );
  };
  const listConflict = (parameters: Parameters, reissues: boolean): string | undefined => {
    try {
      const { length } = componentsOf(parameters, reissues);
      if (parameters.selector !== 'tournament' || length === 2) return undefined;
      return `selector = tournament is between two components, not ${length}. Give two, or use another selector`;
    } catch (error) {
      if (!(error instanceof SpeculaError)) throw error;
      return `components = "${parameters.components}": ${error.message.replace(/\.$/, '')}`;
    }
  };
  const hybrid: DataDefinition<typeof PARAMETERS> = {
    name: 'hybrid',
    description: 'The most confident of several predictors, by default stride and context',
    paper: 'Calder and Reinman 2000, section 5.1.4; Burtscher and Zorn, IEEE TC 2002',
    parameters: PARAMETERS,
    disabledBy: (parameter, values, reissues) =>
      disabledAmong(componentsOf(values as Parameters, reissues), parameter, values, reissues),
    unusedWithin: (values, reissues) =>
      componentsOf(values as Parameters, reissues).flatMap(({ definition, words, selection }) =>
        unusedInline(definition, words, selection, reissues).map(
          (warning) => `in the component "${words.join(':')}": ${warning}`,
        ),
      ),
    // Each component has its own, since some can only be asked at dispatch.
    without: [timing],
    conflict: (parameters, reissues) => sequenceConflict(parameters) ?? listConflict(parameters, reissues),
    seesFuture: (values, reissues) =>
      componentsOf(values as Parameters, reissues).some(({ definition, selection }) =>
        definition.seesFuture?.(selection, reissues),
      ),
    create(parameters, context, _kind, oracle) {
      const components = componentsOf(parameters, context.reissues);
      return combine(
        components.map(({ definition, selection }) => definition.create(selection, context, kind, oracle)),
        createSelector(parameters, components.length, context),
        context,
        components.map(({ definition }) => definition.name).map(winEvent),
      );
    },
  };
  return hybrid;
}
