/**
 * What a load takes from the predictors that are confident of it. All of them train, chosen or not.
 * A value goes before a renaming, under each rule.
 *
 * `load-spec` is the chooser of Calder and Reinman, "A Comparative Survey of Load Speculation Architectures",
 * 2000, section 8, and `check-load` its check-load prediction. `cooperative` is from Sato, "Reducing Miss
 * Penalty of Load Value Prediction using Load Address Prediction", section 3.3.
 */
import { choice } from '../base/setting.js';

export const CHOOSER = choice(
  ['check-load', 'load-spec', 'cooperative'],
  'A load that is given a value checks it with its address prediction and its gate, with neither, or with its gate alone',
);

/** Of a load whose consumers have been given a value or a link. Any other load takes both. */
export interface CheckRule {
  readonly takesAddress: boolean;
  /** If not, it waits for the address of every older store. */
  readonly takesGate: boolean;
}

export const CHECK_RULES: Record<(typeof CHOOSER)['default'], CheckRule> = {
  'check-load': { takesAddress: true, takesGate: true },
  'load-spec': { takesAddress: false, takesGate: false },
  cooperative: { takesAddress: false, takesGate: true },
};
