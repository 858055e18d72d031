/**
 * A dependence predictor: a load that has read too early waits for every older store's address, until the
 * table is next cleared. It is the built-in `load-wait` at its defaults.
 *   specula compare lisp sheet --limit 500k --vary dependence=blind,store-sets,./dependence.ts
 */
import { defineDependencePredictor, parameter, pcIndex } from 'specula';

export default defineDependencePredictor({
  parameters: {
    entries: parameter.powerOfTwo(16384, 1, 1 << 20, 'Wait bits in the table'),
    clearInterval: parameter.count(100_000, 1, 1e9, 'Cycles between clearings'),
  },
  create({ entries, clearInterval }, context) {
    const mustWait = new Uint8Array(entries);
    const waits = context.counter('waits');
    let period = 0;
    const clearIfDue = () => {
      const now = Math.floor(context.cycle() / clearInterval);
      if (now !== period) mustWait.fill(0);
      period = now;
    };
    return {
      storageBits: entries,

      // At dispatch, on wrong paths too. A gate that is left alone lets the load go when it has its address.
      predictLoad(load, gate) {
        clearIfDue();
        if (mustWait[pcIndex(load.pc, entries)] === 0) return;
        waits.add();
        gate.waitForAllAddresses();
      },

      // An older store has turned out to write what the load has read. That store is the second argument.
      violation(load) {
        clearIfDue();
        mustWait[pcIndex(load.pc, entries)] = 1;
      },
    };
  },
});
