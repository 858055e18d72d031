/** What a plug-in's `create` is given of the machine. */
import type { PredictorContext } from '../../predict/contracts.js';
import { type PredictorStats, TOO_SHALLOW } from '../../predict/data-contract.js';
import type { Counter, PluginContext } from '../contract.js';
import { Misuse, shown } from './blame.js';

type Host = Pick<PredictorContext, 'clock' | 'committed'> & { readonly reissues: boolean };

/** The shared filters count under these. */
const TAKEN_NAMES = [TOO_SHALLOW, 'lateLookups', 'bankConflicts', 'droppedUpdates'];

function adderTo(stats: PredictorStats, name: string): (amount: number) => number {
  if (name === 'tableReads') return (amount) => (stats.reads += amount);
  if (name === 'tableWrites') return (amount) => (stats.writes += amount);
  const counter = stats.counter(name);
  return (amount) => (counter.count += amount);
}

function counterOf(stats: PredictorStats, name: unknown): Counter {
  if (typeof name !== 'string' || !/^[a-zA-Z]\w*$/.test(name))
    throw new Misuse(`a counter must be named with letters and digits, from a letter on, not ${shown(name)}`);
  if (TAKEN_NAMES.includes(name) || name in {})
    throw new Misuse(`Specula has a use for the name "${name}". Rename the counter`);
  const add = adderTo(stats, name);
  return Object.freeze({
    add(...given: number[]): void {
      const amount = given.length === 0 ? 1 : given[0];
      if (!Number.isSafeInteger(amount) || amount < 0)
        throw new Misuse(`the counter "${name}" takes whole numbers from 0 up, not ${shown(amount)}`);
      if (!Number.isSafeInteger(add(amount))) throw new Misuse(`the counter "${name}" has passed 2^53`);
    },
  });
}

/** Counters can be made only while `create` runs, so that every run of a plug-in has the same ones. */
export function withContext<T>(
  host: Host,
  slots: number,
  stats: PredictorStats,
  create: (context: PluginContext) => T,
): T {
  const { clock, committed, reissues } = host;
  let isCreating = true;
  const created = create({
    slots,
    recovery: reissues ? 'reissue' : 'squash',
    cycle: () => clock.now,
    committed: () => committed.instructions,
    counter(name) {
      if (!isCreating) throw new Misuse('context.counter works only within create. Make the counter there');
      return counterOf(stats, name);
    },
  });
  isCreating = false;
  return created;
}
