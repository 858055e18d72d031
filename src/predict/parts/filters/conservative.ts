/**
 * Conservative speculation: a predicted address is used only if the base register is not ready at dispatch.
 * Sato, the Japanese version of "Data Dependence Speculation Using Data Address Prediction and its
 * Enhancement with Instruction Reissue", section 6.1.3. The predictor still learns from every instance.
 */
import { flag } from '../../../base/setting.js';
import { forwardEvents } from '../forward-events.js';
import { filter } from './filter.js';

export const conservative = filter({
  kinds: ['address'],
  parameters: { conservative: flag(false, 'Whether a prediction is withheld if the base register is ready') },
  wrap(inner, { conservative }) {
    if (!conservative) return inner;
    return {
      ...forwardEvents([inner]),
      storageBits: inner.storageBits,
      predict: (op, out) => inner.predict(op, out) && !op.hasBase(),
    };
  },
});
