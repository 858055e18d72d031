/**
 * A value predictor: a load returns what it returned last time, once it has done so often enough in a row.
 *   specula compare lisp sheet --limit 500k --vary value=none,last,./value.ts
 */
import { defineValuePredictor, parameter, pcIndex } from 'specula';

export default defineValuePredictor({
  parameters: {
    entries: parameter.powerOfTwo(1024, 1, 1 << 20, 'Entries in the table'),
    repeats: parameter.count(15, 1, 255, 'Repeats in a row before a value is used'),
  },
  create({ entries, repeats }, context) {
    // A 64-bit value is two 32-bit halves.
    const lastLo = new Int32Array(entries);
    const lastHi = new Int32Array(entries);
    const streak = new Uint8Array(entries);
    const changes = context.counter('changes');
    return {
      storageBits: entries * (64 + Math.ceil(Math.log2(repeats + 1))),

      // At dispatch, on wrong paths too. Returns whether the core should use the prediction.
      predict(load, prediction) {
        const entry = pcIndex(load.pc, entries);
        prediction.offer(lastLo[entry], lastHi[entry]);
        return streak[entry] === repeats;
      },

      // In program order, with the true value.
      commit(load, lo, hi) {
        const entry = pcIndex(load.pc, entries);
        const isSame = lo === lastLo[entry] && hi === lastHi[entry];
        if (!isSame) changes.add();
        streak[entry] = isSame ? Math.min(streak[entry] + 1, repeats) : 0;
        lastLo[entry] = lo;
        lastHi[entry] = hi;
      },
    };
  },
});
