import { expect, it } from 'vitest';
import { Clock } from '../../../src/core/state/clock.js';
import { randomFrom } from '../../support/random.js';

it('each event arrives once, in its cycle, in the order in which it was scheduled', () => {
  const random = randomFrom(1);
  const clock = new Clock();
  const expected = new Map();
  const arrived = new Map();
  let slot = 0;
  const scheduleOne = () => {
    const cycle = clock.now + random.between(1, random.chance(0.9) ? 4 : 1023);
    clock.schedule({ slot }, 0, cycle);
    expected.set(cycle, [...(expected.get(cycle) ?? []), slot++]);
  };
  for (; clock.now < 12_000; clock.skipToward(clock.now + 20)) {
    const first = clock.hasEvents() ? clock.take() : undefined;
    // Write-back schedules while it still reads the cycle's events.
    while (clock.now < 10_000 && random.chance(0.6)) scheduleOne();
    for (let pending = first; pending; pending = clock.isLastTaken(pending) ? undefined : pending.next)
      arrived.set(clock.now, [...(arrived.get(clock.now) ?? []), pending.slot]);
  }
  expect(slot).toBeGreaterThan(1000);
  expect(arrived).toEqual(expected);
});
