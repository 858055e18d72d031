/** Makes a plug-in into a mechanism like the built-in ones. */
import { SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import type { Settings } from '../../base/setting.js';
import type { DependencePredictor } from '../../predict/contracts.js';
import { type DataKind, type DataPredictor, PredictorStats } from '../../predict/data-contract.js';
import type { Oracle } from '../../predict/oracle/contract.js';
import type { PredictorMechanism } from '../../predict/oracle/declaration.js';
import { filtersAround } from '../../predict/parts/definition.js';
import type { PredictorHost } from '../../predict/registry.js';
import { Misuse, shown } from '../adapt/blame.js';
import { withContext } from '../adapt/context.js';
import { adaptDataPredictor, DATA_HOOKS } from '../adapt/data-adapter.js';
import { adaptDependence, DEPENDENCE_HOOKS, releaserOf, slotsOf } from '../adapt/dependence-adapter.js';
import { Instance } from '../adapt/instance.js';
import { Realm, withoutTypos } from '../adapt/realm.js';
import { declarationOf, type Values } from './declaration.js';
import type { PluginKind, PluginSource } from './source.js';

export type PluginMechanism = PredictorMechanism<unknown, PredictorHost> & { readonly source: PluginSource };

/** These filters' parameters rely on how a built-in table is updated, so they stay at their defaults. */
const FOR_BUILT_IN_TABLES = ['inFlight', 'inFlightDelay', 'bankQueueEntries'];

const valuesFor = (settings: Settings, values: Values): Values =>
  Object.fromEntries(
    Object.entries(settings).map(([name, setting]) => [name, values[name] ?? setting.default]),
  );

/** Evaluates the plug-in afresh, and calls `build` with a function that calls its `create`. */
function instantiate<T>(
  source: PluginSource,
  kind: PluginKind,
  own: Values,
  build: (create: <Name extends string>(context: object, hooks: readonly Name[]) => Instance<Name>) => T,
): T {
  const realm = new Realm(source);
  const { create } = declarationOf(realm, kind, []);
  const instanceOf = <Name extends string>(context: object, hooks: readonly Name[]): Instance<Name> => {
    const created = create(withoutTypos('parameter', own), withoutTypos('member of the context', context));
    return new Instance(realm, created, hooks);
  };
  return realm.attempt('in create', () => build(instanceOf), create);
}

function createDependence(source: PluginSource, own: Values, host: PredictorHost): DependencePredictor {
  const stats = new PredictorStats();
  return instantiate(source, 'dependence', own, (create) =>
    withContext(host, slotsOf(host), stats, (context) =>
      adaptDependence(create({ ...context, release: releaserOf(host) }, DEPENDENCE_HOOKS), host, stats),
    ),
  );
}

/** The filters never see the plug-in's own parameters, which may share a name with one that they heed. */
function createDataPredictor(
  source: PluginSource,
  kind: DataKind,
  own: Values,
  shared: Values,
  host: PredictorHost,
  oracle: Oracle | undefined,
): DataPredictor {
  let inner: DataPredictor;
  const outer = filtersAround(kind, ({ instructionSlots, stats }) => {
    inner = instantiate(source, kind, own, (create) =>
      withContext(host, instructionSlots, stats, (context) =>
        adaptDataPredictor(create(context, DATA_HOOKS), kind, Number(shared.lookupLatency ?? 0) > 0),
      ),
    );
    return inner;
  }).create(shared, host, oracle);
  return {
    ...outer,
    get storageBits() {
      return inner.storageBits;
    },
  };
}

/** Throws if the plug-in does not declare a predictor of that kind. */
export function pluginMechanism(source: PluginSource, kind: PluginKind): PluginMechanism {
  const filters = kind === 'dependence' ? undefined : filtersAround(kind, () => undefined as never);
  const ofFilters = filters?.parameters ?? {};
  const shared = Object.entries(ofFilters).filter(([name]) => !FOR_BUILT_IN_TABLES.includes(name));
  const realm = new Realm(source);
  const { settings, check } = declarationOf(realm, kind, Object.keys(ofFilters));

  const checkOwn = (values: Values): void => {
    const ask = (): string | undefined => {
      const answer = check?.(withoutTypos('parameter', valuesFor(settings, values)));
      if (answer === undefined || (typeof answer === 'string' && answer !== '')) return answer;
      throw new Misuse(`it must return a complaint or undefined, not ${shown(answer)}`);
    };
    const complaint = realm.attempt('in check', ask, check)?.replace(/\.$/, '');
    if (complaint)
      throw new SpeculaError(printable(`the plug-in ${source.name} refuses its parameters: ${complaint}.`));
  };
  return {
    source,
    name: source.name,
    description: 'A plug-in',
    isPlugin: true,
    parameters: { ...settings, ...Object.fromEntries(shared) },
    conditions: filters?.conditions?.filter(({ on }) => on in ofFilters),
    conflict(values, reissues) {
      checkOwn(values);
      return filters?.conflict?.(valuesFor(ofFilters, values), reissues);
    },
    seesFuture: (values, reissues) => filters?.seesFuture?.(valuesFor(ofFilters, values), reissues) ?? false,
    create(values, host, oracle) {
      const own = valuesFor(settings, values);
      return kind === 'dependence'
        ? createDependence(source, own, host)
        : createDataPredictor(source, kind, own, valuesFor(ofFilters, values), host, oracle);
    },
  };
}
