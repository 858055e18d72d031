import { describe, expect, it, vi } from 'vitest';

import { StoreQueue } from '../../../src/core/lsu/store-queue.js';
import { Clock } from '../../../src/core/state/clock.js';
import { Scope } from '../../../src/predict/data-contract.js';
import { offsetOracle, runOnCore } from '../../support/machine.js';
import { namesOf, newCase, RECOVERIES, SEED } from '../../support/random-case.js';
import { randomMachine } from '../../support/random-machine.js';
import { assemble } from '../../support/tools.js';

describe("random programs end in the emulator's state", () => {
  it.each([200, 201, 202, 203, 204, 205, 206, 207])(
    'under predictors that answer at random (%i)',
    async (seed) => {
      const { random, check } = await newCase(seed);
      const { between, chance, pick } = random;
      const shut = (op, gate) => {
        if (chance(0.1)) gate.waitForAllAddresses();
        if (chance(0.1)) gate.waitForAllStores();
        // Some of these name the store itself, or a younger one.
        const anyStore = () => (op.storeNumber - between(-2, 6)) | 0;
        if (chance(0.1)) gate.waitForStoresThrough(anyStore());
        if (chance(0.3)) gate.bypass(anyStore(), pick([0, 0, between(0, 9)]));
        while (chance(0.2)) gate.waitForStore(anyStore());
      };
      const dependence = (context) => {
        const release = () => context.release(between(0, context.loadSlots - 1));
        const hooks = { predictLoad: shut, predictStore: shut, loadReady: shut };
        return { ...hooks, bypasses: true, storeIssued: release, squashLoad: release, commitStore: release };
      };
      const prediction = (kind, { oracle, cache }, scope) => ({
        scope,
        predict(op, out) {
          oracle[kind](op, out);
          if (chance(0.3)) out.lo += pick([1, -3, 8, 64, 1 << 20]);
          if (chance(0.03)) out.hi ^= 1;
          if (chance(0.2)) out.link(op.storeNumber - between(-1, 4));
          if (chance(0.1)) cache.request(out.lo, () => {});
          return chance(0.6);
        },
        fetch: seed % 2 === 0 ? () => {} : undefined,
        holdsDispatch: () => chance(0.1),
      });
      const predictors = (context) => ({
        dependence: dependence(context),
        address: prediction('address', context, Scope.Loads | pick([0, Scope.Stores])),
        value: prediction('value', context, Scope.Loads | pick([0, Scope.Results])),
        renaming: prediction('value', context),
      });
      for (const recovery of [...RECOVERIES, ...RECOVERIES, ...RECOVERIES]) {
        const run = await check(randomMachine(random, { recovery }), { predictors });
        expect(run.value.correct).toBeLessThan(run.value.predicted);
        expect(run.address.correct).toBeLessThan(run.address.predicted);
      }
    },
  );

  it('and they do violate, forward and take wrong paths', async () => {
    const runs = [];
    for (let seed = 300; seed < 308; seed++)
      runs.push(await (await newCase(seed)).check({ dependence: 'blind' }));
    const total = (count) => runs.reduce((sum, run) => sum + count(run), 0);
    expect(total((run) => run.dependence.violations)).toBeGreaterThan(20);
    expect(total((run) => run.forwardedLoads)).toBeGreaterThan(total((run) => run.loads) / 10);
    expect(total((run) => run.wrongPath.loads)).toBeGreaterThan(100);
  });
});

it.each(Array.from({ length: 12 }, (_, index) => 400 + index))(
  'skipping idle cycles changes no count (%i)',
  async (seed) => {
    const { random, check } = await newCase(seed);
    const choose = (kind) => ({ [kind]: random.pick(namesOf(kind)) });
    const window = namesOf('window')[seed % namesOf('window').length];
    const set = randomMachine(random, {
      window,
      ...choose('address'),
      ...choose('value'),
      ...choose('renaming'),
    });
    const counts = (run) => ({ ...run });
    const skipping = counts(await check(set));
    const everyCycle = {
      beforeRun: ({ pipeline: { clock } }) =>
        (clock.skipToward = () => Clock.prototype.skipToward.call(clock, 0)),
    };
    expect(counts(await check(set, everyCycle))).toEqual(skipping);
  },
);

it.each(['address', 'value'].flatMap((kind) => RECOVERIES.map((recovery) => [kind, recovery])))(
  'an %s predictor that is always wrong costs cycles under %s, and not the answer',
  async (kind, recovery) => {
    // In some programs a wrong prediction helps by chance, so this one does not vary with SEED.
    const { check } = await newCase(500 + 1e6 - SEED);
    // With few units, the wasted issues of a reissue cost cycles too.
    const set = { recovery, dependence: 'never', 'core.issueWidth': 2, 'l1d.ports': 1 };
    const [plain, misled] = [await check(set), await check(set, { predictors: offsetOracle(kind, 8) })];
    expect(misled[kind]).toMatchObject({
      eligible: misled[kind].eligible,
      predicted: misled[kind].eligible,
      correct: 0,
    });
    expect(misled.recovery.squashes + misled.recovery.reissued).toBeGreaterThan(0);
    expect(misled.cycles).toBeGreaterThan(plain.cycles);
  },
);

describe('the commit check stops the run, and shows both sides,', () => {
  const lateStore = assemble('li t0, 1\ndiv t1, sp, t0\nli t2, 0x1234\nsd t2, -8(t1)\nld a1, -8(sp)', '', [
    '-Wl,-Ttext=0x10000',
  ]);
  const runBroken = (dependence, breakIt) =>
    runOnCore(
      lateStore,
      { dependence, 'dtlb.entries': 0 },
      { beforeRun: ({ pipeline }) => breakIt(pipeline) },
    );
  const STALE = /result is 0x0 in the core and 0x1234 in the emulator/;

  it('when forwarding gives a wrong byte', async () => {
    const run = runBroken('never', ({ stores }) => {
      stores.forward = (load) => {
        StoreQueue.prototype.forward.call(stores, load);
        load.lo ^= 0x100;
      };
    });
    await expect(run).rejects.toThrow(
      /commit check failed at pc 0x10014 \(ld a1, -8\(sp\)\).*result is 0x1334 in the core and 0x1234 in the emulator/,
    );
  });

  it("when forwarding is left out, since the core cannot see the emulator's memory", async () => {
    await expect(
      runBroken('never', ({ stores }) => vi.spyOn(stores, 'findSources').mockReturnValue()),
    ).rejects.toThrow(STALE);
  });

  it('when a violation goes unnoticed', async () => {
    await expect(
      runBroken('blind', ({ loads }) => vi.spyOn(loads, 'findViolated').mockReturnValue()),
    ).rejects.toThrow(STALE);
  });

  it('when a store has the wrong address', async () => {
    const run = runBroken('never', ({ stores }) =>
      vi.spyOn(stores, 'recordAddress').mockImplementation((store) => (store.address += 8)),
    );
    await expect(run).rejects.toThrow(
      /\(sd t2, -8\(t1\)\).*address is 0x7ffd0000 in the core and 0x7ffcfff8 in the emulator/,
    );
  });

  it('when a register goes wrong after its own commit', async () => {
    const run = runBroken('never', ({ registers }) => (registers.map[9].lo = 5));
    await expect(run).rejects.toThrow(/\(ecall\).*register s1 is 0x5 in the core and 0x0 in the emulator/);
  });
});

it('a deadlock stops the run, and says what the oldest instruction waits for', async () => {
  const beforeRun = ({ pipeline: { stores } }) =>
    vi.spyOn(stores, 'findSources').mockReturnValue(stores.entries[0]);
  await expect(runOnCore(assemble('ld a1, 0(sp)'), {}, { beforeRun })).rejects.toThrow(
    /deadlock.*ld a1, 0\(sp\).*waits for an older store/,
  );
});
