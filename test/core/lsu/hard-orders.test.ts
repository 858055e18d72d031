/** Orders of loads and stores that are easy to get wrong, under every dependence predictor and organisation. */
import { describe, expect, it } from 'vitest';
import { runRounds } from '../../support/dependence.js';
import { namesOf, RECOVERIES } from '../../support/random-case.js';
import { assemble, print, qemu } from '../../support/tools.js';

/** s0 is the end of a line and of a page. A call ends a task, so a split window speculates past it too. */
function program(body) {
  const elf = assemble(
    `la s0, edge\nla s1, results\nli s2, 1\nli a2, 0x8192a3b4c5d6e7f9\nld zero, -4(s0)\nfence\n${body}
    fence\nsd a1, 0(s1)\nsd a3, 8(s1)\n${print('results', 16)}`,
    '.data\n.balign 4096\n.zero 4088\n.dword 0x1111\nedge: .dword 0x2222, 0\nresults: .zero 16',
  );
  return { elf, output: qemu(elf) };
}
const WAYS = RECOVERIES.flatMap((recovery) => ['queues', 'arb'].map((lsq) => ({ recovery, lsq })));
const NEXT_TASK = 'jal 2f\n2:';

const CASES = {
  // The upper half's load must be squashed although the lower half's is found first.
  'a late store that crosses a line, with an older load on its upper half and a younger on its lower': {
    body: `div t0, s0, s2\nsd a2, -4(t0)\n${NEXT_TASK}\nlw a1, 0(s0)\nlw a3, -4(s0)`,
    violations: { squash: 1, reissue: 2 },
  },
  // The load has its address long before the store, but waits for a page walk until after it.
  'a load that can still take forwarded data': {
    body: `li t1, -8192\nadd t1, t1, sp\nmv t2, t1\ndiv t0, t1, s2\nsd a2, 0(t0)\n${NEXT_TASK}\nld a1, 0(t2)`,
    set: { 'dtlb.entries': 4, 'l2tlb.walkLatency': 2000 },
    violations: { squash: 0, reissue: 0 },
  },
  // The store's address is the load's in the 10th iteration and in the 10,010th.
  'a pair that aliases once in 10,000 iterations': {
    body: `li s3, 10020\nli s4, 10000\n1: remu t0, s3, s4\naddi t0, t0, -11\nsnez t0, t0\nslli t0, t0, 3\nadd t0, t0, s0\nsd s3, 0(t0)
      ${NEXT_TASK}\nld a3, 0(s0)\nadd a1, a1, a3\naddi s3, s3, -1\nbnez s3, 1b`,
    set: { 'units.divide.latency': 20 },
  },
};

describe.each(Object.entries(CASES))('%s', (_name, { body, set, violations }) => {
  const built = program(body);

  it.each(namesOf('dependence'))('is right under %s', async (dependence) => {
    // The long case takes one way of four for each window, in turn.
    const first = namesOf('dependence').indexOf(dependence);
    for (const [at, window] of namesOf('window').entries()) {
      for (const { recovery, lsq } of violations ? WAYS : [WAYS[(first + at) % WAYS.length]]) {
        const machine = { ...set, dependence, window, recovery, lsq };
        const { output, dependence: counts } = await runRounds(built.elf, machine);
        expect(output.equals(built.output), JSON.stringify(machine)).toBe(true);
        if (violations)
          expect(counts.violations).toBe(['never', 'oracle'].includes(dependence) ? 0 : violations[recovery]);
        else if (dependence === 'blind') expect(counts.violations).toBeGreaterThanOrEqual(2);
      }
    }
  });
});
