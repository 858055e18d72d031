import { expect, it } from 'vitest';
import { guestSpecOf } from '../../src/study/options/guest.js';

it.each([100_000_000, '100000000', '100M', '100m', '1e8', '0.1G', '100_000k'])(
  '%s is a hundred million instructions',
  (limit) => {
    expect(guestSpecOf({ limit }).limit).toBe(1e8);
  },
);

it.each(['', 'many', '-5', '1.5', '1e30', '0', '10MB', 'NaN'])('"%s" is no limit', (limit) => {
  expect(() => guestSpecOf({ limit })).toThrow(/--limit must be a whole number/);
});
