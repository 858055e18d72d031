/**
 * Banks that each allow one access a cycle. Updates give way to look-ups, wait in a queue, and are dropped if
 * it is full. Burtscher and Zorn, "Hybrid Load-Value Predictors", IEEE Transactions on Computers 2002,
 * section 3.
 *
 * The paper's aligned fetch never sends two look-ups to a bank at once. Here the later one gets no answer,
 * but still trains. Banks divide the ports only: tables that all instructions share stay whole. The queues
 * count for no storage. An update can wait only if the predictor can separate it from its instruction, as
 * `SequencePredictor` does; any other has a write port of its own.
 */

import { capacity, powerOfTwo } from '../../../base/setting.js';
import { unless } from '../../../base/unused-parameters.js';
import { forwardEvents } from '../forward-events.js';
import { type BankedContext, Banks } from './bank-ports.js';
import { filter } from './filter.js';

export const banks = filter({
  kinds: ['address', 'value'],
  parameters: {
    banks: powerOfTwo(0, 0, 64, 'Banks by PC, each with one access a cycle; 0 for any number of accesses'),
    bankQueueEntries: capacity(
      8,
      1,
      256,
      'Updates that may wait for each bank in last, stride, context, rpt, zero, zero-one, register, last-four, last-distinct and dfcm. Other tables update at once',
    ),
  },
  conditions: [unless('banks', 0, 'bankQueueEntries')],
  extendContext: (context, { banks, bankQueueEntries }) =>
    banks === 0 ? context : { ...context, tableBanks: new Banks(banks, bankQueueEntries, context) },
  wrap(inner, parameters, { tableBanks }: BankedContext) {
    if (parameters.banks === 0 || tableBanks === undefined) return inner;
    return {
      ...forwardEvents([inner]),
      storageBits: inner.storageBits,
      predict(op, out) {
        const isServed = tableBanks.lookUp(op.pc);
        const isConfident = inner.predict(op, out);
        if (!isServed) out.clear();
        return isServed && isConfident;
      },
    };
  },
});
