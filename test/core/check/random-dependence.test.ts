/** Every dependence predictor in the registry, on every organisation. */
import { describe, expect, it } from 'vitest';
import { resolveConfig } from '../../../src/config/options.js';
import { createLoadPredictors } from '../../../src/predict/registry.js';
import { namesOf, newCase, RECOVERIES } from '../../support/random-case.js';
import { randomMachine } from '../../support/random-machine.js';

/** The configured predictor, with a check that each operation it is offered ends in one commit or squash. */
function audited(set) {
  const inFlight = { Load: new Set(), Store: new Set() };
  const seen = { violations: 0 };
  const predictors = (context) => {
    const { dependence } = createLoadPredictors(
      resolveConfig({ set, onWarning() {} }),
      context,
      context.oracle,
    );
    const watch = (hook, holds) => {
      const original = dependence[hook]?.bind(dependence);
      dependence[hook] = (op, ...rest) => {
        if (!holds(op.slot)) throw new Error(`${hook} came out of turn`);
        original?.(op, ...rest);
      };
    };
    for (const [kind, slots] of Object.entries(inFlight)) {
      watch(`predict${kind}`, (slot) => !slots.has(slot) && slots.add(slot));
      watch(kind === 'Load' ? 'loadReady' : 'storeIssued', (slot) => slots.has(slot));
      watch(`commit${kind}`, (slot) => slots.delete(slot));
      watch(`squash${kind}`, (slot) => slots.delete(slot));
    }
    watch('violation', () => ++seen.violations);
    return { dependence };
  };
  return { predictors, seen, unfinished: () => inFlight.Load.size + inFlight.Store.size };
}

const sum = (counts) => Object.values(counts).reduce((total, count) => total + count);

describe.each(namesOf('dependence').map((dependence, index) => ({ dependence, index })))(
  "random programs end in the emulator's state under $dependence",
  ({ dependence, index }) => {
    it.each(namesOf('window'))(
      'in a %s window, with queues or an ARB, and both recoveries',
      async (window) => {
        const { random, check } = await newCase(1000 + 10 * index + namesOf('window').indexOf(window));
        const baselines = window === 'continuous' ? [random.pick(['store-queue', 'dependence-matrix'])] : [];
        // The recoveries take turns, so that over the windows each queue meets both.
        for (const [at, lsq] of ['queues', 'arb', ...baselines].entries()) {
          const recovery = RECOVERIES[(at + index + namesOf('window').indexOf(window)) % 2];
          const predictions = random.chance(0.4);
          const [address, value] = ['address', 'value'].map((kind) =>
            predictions ? random.pick(namesOf(kind)) : 'none',
          );
          const set = randomMachine(random, { dependence, window, lsq, recovery, address, value });
          const { predictors, seen, unfinished } = audited(set);
          const run = await check(set, { predictors });
          const { violations, falseDependences, predictedDependent, predictedIndependent } = run.dependence;
          expect([
            unfinished(),
            predictedDependent + predictedIndependent,
            sum(run.aliasing.dynamic),
          ]).toEqual([0, run.loads, run.loads]);
          if (dependence === 'never' || baselines.includes(lsq)) expect(violations).toBe(0);
          if (dependence === 'oracle' && !predictions) {
            expect(falseDependences).toBe(0);
            // Those that the predictor sees include the wrong paths'.
            if (set['lsq.subWord'] !== 'words') expect(seen.violations).toBe(0);
          }
        }
      },
    );

    it('with one entry in every queue', async () => {
      const { random, check } = await newCase(2000 + index);
      for (const recovery of RECOVERIES) {
        const run = await check(
          randomMachine(random, { dependence, address: 'hybrid', value: 'hybrid', recovery }, true),
        );
        expect(run.pipeline.config.core).toMatchObject({
          robEntries: 1,
          issueQueueEntries: 1,
          loadQueueEntries: 1,
          storeQueueEntries: 1,
        });
      }
    });
  },
);
