/**
 * An address predictor: a load moves on by the same stride, once it has done so often enough in a row.
 *   specula compare lisp sheet --limit 500k --vary address=none,stride,./address.ts
 */
import { defineAddressPredictor, parameter, pcIndex } from 'specula';

export default defineAddressPredictor({
  parameters: {
    entries: parameter.powerOfTwo(1024, 1, 1 << 20, 'Entries in the table'),
    repeats: parameter.count(63, 1, 255, 'Repeats of a stride before it is used'),
  },
  create({ entries, repeats }, context) {
    const table = Array.from({ length: entries }, () => ({ last: 0, stride: 0, streak: 0, inFlight: 0 }));
    const newStrides = context.counter('newStrides');
    return {
      storageBits: entries * (32 + 32 + Math.ceil(Math.log2(repeats + 1)) + Math.log2(context.slots)),

      // At dispatch. Each older instance that has yet to commit is one more stride away.
      predict(load, prediction) {
        const entry = table[pcIndex(load.pc, entries)];
        entry.inFlight++;
        prediction.offer(entry.last + entry.stride * entry.inFlight, 0);
        return entry.streak === repeats;
      },

      // Each load that was predicted ends in one squash or one commit.
      squash(load) {
        table[pcIndex(load.pc, entries)].inFlight--;
      },
      commit(load) {
        const entry = table[pcIndex(load.pc, entries)];
        const stride = (load.address - entry.last) | 0;
        if (stride !== entry.stride) newStrides.add();
        entry.streak = stride === entry.stride ? Math.min(entry.streak + 1, repeats) : 0;
        entry.stride = stride;
        entry.last = load.address;
        entry.inFlight--;
      },
    };
  },
});
