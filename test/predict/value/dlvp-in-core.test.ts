/** Loops in which one load, of the word at s1, can be predicted. */
import { describe, expect, it } from 'vitest';
import { repeat, runOnCore, WIDE } from '../../support/machine.js';
import { assemble } from '../../support/tools.js';

const ROUNDS = 50;
/** One round allocates the entry, and the next makes it confident. */
const PREDICTED = ROUNDS - 2;
const EAGER = { name: 'dlvp', confidenceOdds: '1', historyBits: 0, groupBytes: 0 };

/** Fetch waits for a read of the cycle counter to commit, so whatever is before one has committed. */
const DRAIN = 'rdcycle t6';
const loop = (body) =>
  assemble(
    `la s1, word\nmv s2, s1\nld a0, 0(s1)\nli s9, ${ROUNDS}\n.balign 64\nagain:\n${DRAIN}\n${body}
    addi s9, s9, -1\nbnez s9, again`,
    '.bss\n.balign 4096\nword: .zero 4096',
  );
const run = (elf, value = {}, set = {}) => runOnCore(elf, { ...WIDE, value: { ...EAGER, ...value }, ...set });
const outcome = ({ value, recovery }) => [value.predicted, value.correct, recovery.squashes];

const USE = 'ld a0, 0(s1)\nadd a1, a1, a0';
const STORE = 'sd s9, 0(s1)';
/** So that the load's own access is never the cause of a squash. */
const SAFE = { dependence: 'never' };

describe('dlvp in the core', () => {
  it('is right about a word that a committed store has just changed, where last value never is', async () => {
    const elf = loop(`${STORE}\n${DRAIN}\n${USE}`);
    const { value, recovery, observers } = await run(elf, {}, { observers: 'value=last,confidence=tag' });
    expect(outcome({ value, recovery })).toEqual([PREDICTED, PREDICTED, 0]);
    expect([observers[0].predicted, observers[0].correct]).toEqual([ROUNDS - 1, 0]);
  });

  it('reads a stale word behind a store in flight: one flush, and then the load is barred', async () => {
    const elf = loop(`${STORE}\n${USE}`);
    expect(outcome(await run(elf, {}, SAFE))).toEqual([1, 0, 1]);
    expect(outcome(await run(elf, { conflictEntries: 0 }, SAFE))).toEqual([PREDICTED, 0, PREDICTED]);
  });

  it('with oracleReplay pays nothing for stale words, and keeps the right ones', async () => {
    const elf = loop(`${STORE}\n${USE}\nld a2, 8(s1)`);
    const replayed = await run(elf, { conflictEntries: 0, oracleReplay: true }, SAFE);
    expect(outcome(replayed)).toEqual([PREDICTED, PREDICTED, 0]);
    expect(replayed.value.events.staleValues).toBe(PREDICTED);
  });

  it('takes the load off the critical path', async () => {
    const elf = loop(`ld a0, 0(s1)\n${repeat(2, 'mul a0, a0, a0')}`);
    const [without, predicted] = [await runOnCore(elf, WIDE), await run(elf)];
    // The address takes a cycle, and the L1D 3.
    expect(without.cycles - predicted.cycles).toBe(PREDICTED * (1 + 3));
  });

  it('is starved by loads that take every port', async () => {
    // These loads move on each round, so are never predicted. The first has a port 11 cycles after its fetch,
    // and from then on one takes a port in each cycle.
    const elf = loop(`${repeat(30, 'ld a2, 0(s2)')}\n${USE}\naddi s2, s2, 8`);
    const withPorts = async (ports) => {
      const set = { 'core.fetchWidth': 1, l1d: { ...WIDE.l1d, ports } };
      const { value } = await run(elf, {}, set);
      return [value.correct, value.events.droppedProbes];
    };
    expect(await withPorts(1)).toEqual([0, PREDICTED]);
    expect(await withPorts(2)).toEqual([PREDICTED, 0]);
  });

  it('counts the probes that a shallow front end has no time for', async () => {
    const { value } = await run(loop(USE), {}, { 'core.fetchToDecode': 1, 'core.decodeToRename': 2 });
    expect([value.predicted, value.events.probes, value.events.frontEndTooShallow]).toEqual([
      0,
      0,
      PREDICTED,
    ]);
  });
});

describe.each(['dlvp', 'composite'])('%s as an observer', (name) => {
  it('changes no cycle and no cache, though it probes, misses and predicts', async () => {
    // In a cache of four lines, the others evict the word in some rounds and not in others.
    const elf = loop(`${USE}\nandi t0, s9, 7\nslli t0, t0, 6\nadd t0, t0, s1\nld a2, 0(t0)\nld a3, 64(t0)`);
    const set = { branch: 'tage', l1d: { size: 256, ways: 1 } };
    const eager =
      name === 'dlvp' ? 'confidenceOdds=1,historyBits=0' : 'capOdds=1,capHistoryBits=0,monitor=none';
    const alone = await runOnCore(elf, set);
    const observed = await runOnCore(elf, { ...set, observers: `value=${name},${eager}` });
    expect([observed.cycles, observed.caches]).toEqual([alone.cycles, alone.caches]);
    const [{ correct, events }] = observed.observers;
    expect(Math.min(correct, events.probeMisses)).toBeGreaterThan(0);
  });
});
