/**
 * A renaming predictor: a load reads the store that is as many stores back as it was last time.
 *   specula compare lisp sheet --limit 500k --vary renaming=none,value-file,./renaming.ts
 */
import { defineRenamingPredictor, parameter, pcIndex } from 'specula';

export default defineRenamingPredictor({
  parameters: {
    entries: parameter.powerOfTwo(1024, 1, 1 << 20, 'Entries in the table of loads, and in that of stores'),
    repeats: parameter.count(63, 1, 255, 'Repeats of a distance before it is used'),
  },
  create({ entries, repeats }, context) {
    const loads = Array.from({ length: entries }, () => ({ distance: 0, streak: 0 }));
    const stores = Array.from({ length: entries }, () => ({ address: 0, size: 0, storeNumber: 0 }));
    const pairs = context.counter('pairs');
    return {
      storageBits: entries * (8 + Math.ceil(Math.log2(repeats + 1)) + 32 + 4 + 32),

      // At dispatch. A link to a store that has committed by then is ignored.
      predict(load, prediction) {
        const { distance, streak } = loads[pcIndex(load.pc, entries)];
        if (distance > 0) prediction.link(load.storeNumber - distance);
        return distance > 0 && streak === repeats;
      },

      // Commits come in program order, so a load finds the last store to its address.
      commitStore({ address, size, storeNumber }) {
        stores[(address >>> 3) % entries] = { address, size, storeNumber };
      },
      commit(load) {
        const entry = loads[pcIndex(load.pc, entries)];
        const store = stores[(load.address >>> 3) % entries];
        const back = (load.storeNumber - store.storeNumber) | 0;
        const isPair = store.address === load.address && store.size === load.size && back < 256;
        if (isPair) pairs.add();
        entry.streak = isPair && back === entry.distance ? Math.min(entry.streak + 1, repeats) : 0;
        entry.distance = isPair ? back : 0;
      },
    };
  },
});
