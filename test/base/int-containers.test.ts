import { expect, it } from 'vitest';
import { IntList } from '../../src/base/int-list.js';
import { IntMap } from '../../src/base/int-map.js';
import { randomFrom } from '../support/random.js';

it('an IntMap holds what a Map does, as it grows and after it is cleared', () => {
  const random = randomFrom(1);
  const ours = new IntMap();
  for (const count of [5000, 300]) {
    const keys = Array.from({ length: count }, () => random.between(-3000, 3000) << random.pick([1, 12, 20]));
    const expected = new Map();
    for (const [at, key] of keys.entries()) {
      expect(ours.get(key)).toBe(expected.get(key) ?? 0);
      for (const map of [ours, expected]) map.set(key, at + 1);
    }
    expect(keys.map((key) => ours.get(key))).toEqual(keys.map((key) => expected.get(key)));
    ours.clear();
  }
});

it('an IntList keeps its order as it grows and shrinks', () => {
  const list = new IntList();
  for (let value = 0; value < 20; value++) list.push(value * value);
  list.removeAt(list.indexOf(4));
  expect([list.pop(), list.count, list.at(1), list.at(2), list.at(17), list.indexOf(4)]).toEqual([
    361, 18, 1, 9, 324, -1,
  ]);
});
