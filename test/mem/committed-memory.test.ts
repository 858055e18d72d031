import { expect, it } from 'vitest';
import { extend, toBigInt } from '../../src/base/word.js';
import { GuestMemory } from '../../src/mem/guest-memory.js';
import { randomFrom } from '../support/random.js';

it('shows only committed stores, across pages, and over more pages than it has frames', () => {
  const AHEAD = 300;
  const { between, chance, pick, word } = randomFrom(1);
  const memory = new GuestMemory();
  const committed = memory.forkCommitted(AHEAD);
  const expected = new Map();
  const uncommitted = [];
  const recent = [];
  const access = () => {
    const page = recent.length > 0 && chance(0.5) ? pick(recent) : 0x7f000 + between(0, 9000);
    recent.push(page);
    return { address: (page * 4096 + between(-9, 3)) | 0, size: pick([1, 2, 4, 8]) };
  };
  const bytesOf = ({ address, size }) => Array.from({ length: size }, (_, byte) => (address + byte) | 0);

  for (let step = 0; step < 30_000; step++) {
    const value = word();
    const store = {
      ...access(),
      value,
      halves: [value, value >> 32n].map((half) => Number(BigInt.asIntN(32, half))),
    };
    memory.write(store.address, store.size, ...store.halves);
    uncommitted.push(store);
    if (uncommitted.length === AHEAD) {
      const oldest = uncommitted.shift();
      committed.write(oldest.address, oldest.size, ...oldest.halves);
      for (const [byte, at] of bytesOf(oldest).entries())
        expected.set(at, (oldest.value >> BigInt(8 * byte)) & 0xffn);
    }

    const [load, out] = [chance(0.3) ? pick(uncommitted) : access(), { lo: 0, hi: 0 }];
    committed.read(load.address, load.size, out);
    extend(out, load.size, false);
    expect(toBigInt(out.lo, out.hi)).toBe(
      bytesOf(load).reduceRight((sum, at) => (sum << 8n) | (expected.get(at) ?? 0n), 0n),
    );
  }
  expect(new Set(recent).size).toBeGreaterThan(4096 + 2 * AHEAD);
});
