/** Compares a program's output under QEMU with its output in each of Specula's three executors. */
import { expect } from 'vitest';
import { interpret, runCompiled, runOnCore, translate } from './machine.js';
import { assemble, print, qemu, words } from './tools.js';

export const EXECUTORS = { interpreter: interpret, translator: translate, core: runOnCore };
/** For what the core has no code of its own for. It must still be run once compiled, which is slow to start. */
export const WITHOUT_CORE = { interpreter: interpret, translator: translate };
export const COMPILED_CORE = { 'compiled core': runCompiled };
/** Everything but the C extension, so that the assembler leaves each instruction as it is written. */
export const UNCOMPRESSED = '-march=rv64g_zba_zbb_zbs';

/** `describe` names the case behind a word of the output. */
export async function expectOutput(elf, expected, describe, executors = EXECUTORS) {
  for (const [name, run] of Object.entries(executors)) {
    const { output, translator } = await run(elf);
    const actual = words(output);
    const wrong = expected.findIndex((word, index) => word !== actual[index]);
    expect(actual[wrong]?.toString(16), wrong < 0 ? '' : `${name}: ${describe(wrong)}`).toBe(
      expected[wrong]?.toString(16),
    );
    if (name === 'translator') expect(translator.translatedInstructions).toBeGreaterThan(expected.length);
  }
}

/**
 * Runs each use on each row of operands, which it finds in a1, a2 and a4, with 32 bytes across a page
 * boundary at s2. A use leaves `results`. The expected values are QEMU's, unless `expectedOf` is given.
 */
export async function expectUses(uses, rows, { results = ['a3'], executors, expectedOf } = {}) {
  const perRow = uses.length * results.length;
  const save = results.map((register) => `sd ${register}, 0(s1)\naddi s1, s1, 8`).join('\n');
  const elf = assemble(
    `la s0, operands\nla s1, results\nla s2, scratch\nli s3, ${rows.length}
    next: ld a1, 0(s0)\nld a2, 8(s0)\nld a4, 16(s0)
    ${uses.map((use) => `${use}\n${save}`).join('\n')}
    addi s0, s0, 24\naddi s3, s3, -1\nbeqz s3, done\nj next\ndone:\n${print('results', 8 * rows.length * perRow)}`,
    `.data\noperands:\n${rows.map(([a, b = 0, c = 0]) => `.dword ${a}, ${b}, ${c}`).join('\n')}
    .bss\n.balign 4096\n.zero 4088\nscratch: .zero 32\nresults: .zero ${8 * rows.length * perRow}`,
    [UNCOMPRESSED],
  );
  const expected = expectedOf ? rows.flatMap(expectedOf) : words(qemu(elf));
  expect(expected).toHaveLength(rows.length * perRow);
  const describe = (index) => {
    const operands = rows[Math.floor(index / perRow)].map((operand) => `0x${operand.toString(16)}`);
    const use = uses[Math.floor(index / results.length) % uses.length];
    return `${results[index % results.length]} of ${use.replaceAll('\n', '; ')} with ${operands}`;
  };
  await expectOutput(elf, expected, describe, executors);
}
