import { expect, it } from 'vitest';
import { SeededRandom } from '../../../src/base/scramble.js';
import { PathHistory, Step } from '../../../src/predict/parts/path-history.js';

const LONGEST = 12;
const SLOTS = 9;
const FIRST = 2 ** 31 - 100;

it('a path history agrees with a plain array, through squashes and the wrap of its numbers', () => {
  const random = new SeededRandom();
  const history = new PathHistory(LONGEST, { instructionSlots: SLOTS }, (step) => step.bits);
  const branches = [];
  const hashOfPath = new Map();
  const pathOfHash = new Map();
  let furthest = 0;
  while (branches.length < 1000) {
    if (random.below(16) === 0)
      branches.length = Math.max(0, furthest - SLOTS, branches.length - random.below(SLOTS));
    const bits = [Step.Ignored, 0, 1, 17][random.below(4)];
    branches.push({ branchNumber: (FIRST + branches.length) | 0, bits, nextPc: random.below(1000) });
    history.follow(branches.at(-1));
    furthest = Math.max(furthest, branches.length);

    // A committing load's producer is at most two windows back.
    const at = Math.min(branches.length, Math.max(0, furthest - random.below(2 * SLOTS)));
    const steps = branches.slice(0, at).filter((branch) => branch.bits !== Step.Ignored);
    const depth = history.depthOf({ branchNumber: (FIRST + at) | 0 });
    expect(depth).toBe(steps.length);

    const length = 1 + random.below(LONGEST);
    if (length > steps.length) continue;
    expect(history.stepAt(depth, length)).toBe(steps.at(-length).bits);
    expect(history.destinationAt(depth, length)).toBe(steps.at(-length).nextPc);
    const path = String(steps.slice(-length).map((step) => step.bits));
    const hash = `${length}: ${history.hash(depth, length)}`;
    expect([hashOfPath.get(path) ?? hash, pathOfHash.get(hash) ?? path]).toEqual([hash, path]);
    hashOfPath.set(path, hash);
    pathOfHash.set(hash, path);
  }
  expect(hashOfPath.size).toBeGreaterThan(500);
});
