import { describe, expect, it } from 'vitest';
import { build } from '../../../src/base/setting.js';
import { resolveConfig } from '../../../src/config/options.js';
import { decode } from '../../../src/isa/decoder.js';
import { FoldedHistory } from '../../../src/predict/branch/folded-history.js';
import { BRANCH_PREDICTORS } from '../../../src/predict/branch/registry.js';
import { runOnCore } from '../../support/machine.js';
import { randomFrom } from '../../support/random.js';
import { assemble } from '../../support/tools.js';

const REAL = ['bimodal', 'gshare', 'tournament', 'tage'];
/** beq +16, jal ra +16, ret, and jr a0. */
const [BRANCH, CALL, RETURN, INDIRECT] = [0x00000863, 0x010000ef, 0x00008067, 0x00050067];

function bench(set) {
  const config = resolveConfig({ set });
  const predictor = build(BRANCH_PREDICTORS, config.branch, { slots: 32, targets: config.targets });
  const fetch = (pc, word, slot) => {
    const branch = { slot, instruction: decode(pc, word) };
    predictor.predict(branch);
    return branch;
  };
  /** Takes one branch from fetch to commit, and returns whether it was predicted right. */
  const run = (pc, word, nextPc, meanwhile = () => {}) => {
    const branch = fetch(pc, word, 0);
    const wasRight = branch.nextPc === nextPc;
    meanwhile();
    Object.assign(branch, { nextPc, isTaken: nextPc !== pc + 4 });
    if (!wasRight) predictor.correct(branch);
    predictor.commit(branch);
    return wasRight;
  };
  return { predictor, fetch, run, conditional: (pc, isTaken) => run(pc, BRANCH, pc + (isTaken ? 16 : 4)) };
}

/** Wrong predictions in 100 rounds, after 2000 to warm up. `round` returns a list of verdicts. */
function missesOnceWarm(set, round) {
  const predictor = bench(set);
  const misses = Array.from({ length: 2100 }, () => round(predictor).filter((wasRight) => !wasRight).length);
  return misses.slice(2000).reduce((sum, count) => sum + count);
}
const loop =
  (trips) =>
  ({ conditional }) =>
    Array.from({ length: trips }, (_, trip) => conditional(0x1000, trip < trips - 1));

describe('the exit of a loop is missed unless the history reaches back to the last one', () => {
  it.each([
    ['bimodal', 4, 100],
    ['gshare', 13, 0],
    ['gshare', 15, 100],
    ['tournament', 12, 0],
    ['tournament', 15, 100],
    ['tage', 100, 0],
    ['tage', 203, 100],
  ])('%s, %i trips: %i misses in 100', (branch, trips, misses) => {
    expect(missesOnceWarm({ branch }, loop(trips))).toBe(misses);
  });
});

it("only the tournament's local history follows a pattern through a flood of random branches", () => {
  const misses = (branch) => {
    const random = randomFrom(1);
    let round = 0;
    return missesOnceWarm({ branch }, ({ conditional }) => {
      // The noise is biased, so that it seldom shares a local history with the pattern.
      for (let noise = 0; noise < 14; noise++) conditional(0x2000 + 4 * noise, random.chance(0.9));
      return [conditional(0x1000, round++ % 4 === 0)];
    });
  };
  expect(misses('gshare')).toBeGreaterThan(15);
  expect(misses('tournament')).toBeLessThan(misses('gshare'));
});

it('a return stack of 8 misses the 4 oldest of 12 returns', () => {
  const nest = ({ run }) => {
    const sites = Array.from({ length: 12 }, (_, depth) => 0x1000 + 0x100 * depth);
    for (const site of sites) run(site, CALL, site + 16);
    return sites.reverse().map((site) => run(0x9000, RETURN, site + 4));
  };
  expect(missesOnceWarm({ 'targets.returnStackEntries': 8 }, nest)).toBe(4 * 100);
  expect(missesOnceWarm({ 'targets.returnStackEntries': 12 }, nest)).toBe(0);
});

it('indirect targets follow the path, where the BTB alone gives the last one', () => {
  const dispatch = ({ run }) =>
    [0x2010, 0x2020, 0x2010, 0x2034].map((target) => run(0x1000, INDIRECT, target));
  expect(missesOnceWarm({}, dispatch)).toBe(0);
  expect(missesOnceWarm({ 'targets.indirectEntries': 0 }, dispatch)).toBe(4 * 100);
});

describe('recent-targets', () => {
  const targets = (others) => ({ targets: { indirectScheme: 'recent-targets', ...others } });
  // A is followed by B and C in turn, so one target tells neither.
  const dispatch = ({ run }) =>
    [0x2010, 0x2020, 0x2010, 0x2044].map((target) => run(0x1000, INDIRECT, target));

  it.each([
    [1, 2 * 100],
    [2, 0],
  ])('with a path of %i targets has %i misses', (indirectPathLength, misses) => {
    expect(
      missesOnceWarm(targets({ indirectPathLength, indirectEntries: 64, indirectWays: 1 }), dispatch),
    ).toBe(misses);
  });

  it('gives all the paths that meet in a set one entry, however many ways it has', () => {
    expect(missesOnceWarm(targets({ indirectEntries: 4, indirectWays: 4 }), dispatch)).toBe(4 * 100);
  });

  it('learns from a jump that is then squashed', () => {
    const { predictor, fetch } = bench(targets({}));
    const jump = Object.assign(fetch(0x1000, INDIRECT, 0), { nextPc: 0x2010 });
    predictor.correct(jump);
    predictor.squash(jump);
    expect(fetch(0x1000, INDIRECT, 0).nextPc).toBe(0x2010);
  });
});

it('under btbMiss = fall-through, two taken branches that share an entry are always missed', () => {
  const both = ({ conditional }) => [conditional(0x1000, true), conditional(0x1004, true)];
  const misses = (btbMiss, btbEntries) =>
    missesOnceWarm({ branch: 'bimodal', targets: { btbMiss, btbEntries, btbWays: 1 } }, both);
  expect([misses('wait', 1), misses('fall-through', 1), misses('fall-through', 2)]).toEqual([0, 2 * 100, 0]);
});

it.each([
  [0, 2],
  [1, 1],
  [2, 0],
])('a tournament whose counters start at %i misses a taken branch %i times', (initialCounter, misses) => {
  const branch = { name: 'tournament', localEntries: 1, globalEntries: 1, choiceEntries: 1, initialCounter };
  const { conditional } = bench({ branch });
  expect([1, 2, 3, 4].filter(() => !conditional(0x1000, true)).length).toBe(misses);
});

it.each([
  [false, 0],
  [true, 100],
])(
  'with historyHasJumps = %s, 13 calls in a loop of 4 trips cost %i of its exits',
  (historyHasJumps, misses) => {
    const round = ({ run, conditional }) =>
      [true, true, true, false].map((isTaken) => {
        for (let call = 0; call < 13; call++) run(0x2000, CALL, 0x2010);
        return conditional(0x1000, isTaken);
      });
    expect(missesOnceWarm({ branch: { name: 'tournament', localEntries: 1, historyHasJumps } }, round)).toBe(
      misses,
    );
  },
);

const WITH_JUMPS = { 'branch.historyHasJumps': true, 'targets.indirectScheme': 'recent-targets' };

it.each([...REAL.map((name) => [name, {}]), ['tournament', WITH_JUMPS]])(
  '%s %j predicts the same whether or not wrong paths were fetched and squashed',
  (branch, set) => {
    const verdicts = (hasWrongPaths) => {
      const [path, stray] = [randomFrom(1), randomFrom(2)];
      const { predictor, fetch, run } = bench({ branch, 'targets.returnStackEntries': 4, ...set });
      const wander = () => {
        const length = hasWrongPaths ? stray.between(0, 30) : 0;
        const words = [BRANCH, BRANCH, CALL, RETURN, INDIRECT];
        const fetched = Array.from({ length }, (_, index) =>
          fetch(0x1000 + 4 * stray.between(0, 9), stray.pick(words), 1 + index),
        );
        for (const each of fetched.reverse()) predictor.squash(each);
      };
      return Array.from({ length: 1500 }, (_, round) => {
        const coin = path.chance(0.5);
        return [
          run(0x1000, BRANCH, coin ? 0x1010 : 0x1004, wander),
          run(0x1004, CALL, 0x1014, wander),
          run(0x1008, BRANCH, coin || round % 3 === 0 ? 0x1018 : 0x100c, wander),
          run(0x100c, INDIRECT, coin ? 0x3010 : 0x3020, wander),
          run(0x1010, RETURN, 0x1008, wander),
        ];
      });
    };
    expect(verdicts(true)).toEqual(verdicts(false));
  },
);

it.each([
  ['bimodal', 900, 1100],
  ['gshare', 450, 650],
  ['tage', 450, 650],
  ['perfect', 0, 0],
])(
  'in the core, %s sees the corrected history: a coin tossed 1000 times, and branched on twice',
  async (branch, least, most) => {
    const random = randomFrom(3);
    const elf = assemble(
      'la s0, coins\nli s1, 1000\n1: lbu a1, 0(s0)\nbeqz a1, 2f\nnop\n2: beqz a1, 3f\nnop\n3: addi s0, s0, 1\naddi s1, s1, -1\nbnez s1, 1b',
      `.data\ncoins: .byte ${Array.from({ length: 1000 }, () => random.between(0, 1))}`,
    );
    const { branches } = await runOnCore(elf, { branch, 'branch.historyBits': 4 });
    expect(branches.committed).toBe(3000);
    expect(branches.mispredicted).toBeGreaterThanOrEqual(least);
    expect(branches.mispredicted).toBeLessThanOrEqual(most);
  },
);

it.each([
  [5, 11],
  [22, 11],
  [200, 10],
  [7, 1],
  [100, 20],
])('a history of %i bits folded to %i equals the XOR of its pieces, forwards and back', (length, width) => {
  const random = randomFrom(length);
  const folded = new FoldedHistory(width, length, 50);
  const newestFirst = Array(length).fill(0);
  for (let step = 0; step < 1000; step++) {
    if (newestFirst.length > length && random.chance(0.3)) {
      folded.unshift();
      newestFirst.shift();
    } else {
      newestFirst.unshift(random.between(0, 1));
      folded.shift(newestFirst[0]);
    }
    for (const bits of [length, random.between(1, length)]) {
      expect(folded.last(bits)).toBe(
        newestFirst.slice(0, bits).reduce((xor, bit, age) => xor ^ (bit << (age % width)), 0),
      );
    }
  }
});
