import { expect, it } from 'vitest';
import { Bus, MainMemory } from '../../src/mem/bus.js';
import { randomFrom } from '../support/random.js';

it.each([1, 2, 3])('a transfer takes the first free cycles, whatever is booked ahead (%i)', (seed) => {
  const { between, chance, pick } = randomFrom(seed);
  const bus = new Bus(new MainMemory(0), { bytesPerCycle: 16, headerCycles: 0, duplex: false });
  const busy = new Set();
  for (let step = 0, now = 0; step < 5000; step++, now += between(0, 4 + seed)) {
    const [asked, bytes] = [now + (chance(0.2) ? between(1, 200) : 0), pick([8, 32, 64])];
    const cyclesFrom = (start) => Array.from({ length: Math.ceil(bytes / 16) }, (_, cycle) => start + cycle);
    let start = asked;
    while (cyclesFrom(start).some((cycle) => busy.has(cycle))) start++;
    for (const cycle of cyclesFrom(start)) busy.add(cycle);
    expect(bus.fetch(0, bytes, asked)).toBe(start);
  }
});
