/** Writing plug-ins, and running the command on them. */
import { join } from 'node:path';
import { expect } from 'vitest';
import { assemble, ROOT, specula } from './tools.js';

export const KINDS = ['dependence', 'address', 'value', 'renaming'];
export const example = (kind) => join(ROOT, `examples/${kind}.ts`);

/** `definition` starts on the file's second line. */
export function pluginText(kind, definition) {
  const definer = `define${kind[0].toUpperCase()}${kind.slice(1)}Predictor`;
  return `import { ${definer} as define, parameter, pcIndex } from 'specula'; export default define({\n${definition}\n});\n`;
}

/** Predicts `number`, which may be the parameter of that name, for every load. */
export const constantText = (initial = 7) =>
  pluginText(
    'value',
    `parameters: { number: parameter.count(${initial}, 0, 99, 'What to predict') },
    create: ({ number }) => ({ storageBits: 8, predict(_load, prediction) { prediction.offer(number, 0); return true; } }),`,
  );

/** 100 rounds, in each of which one load reads the 7 that a store has just written. */
export const sevens = () =>
  assemble('li s0, 100\nli s1, 7\n1: sd s1, -8(sp)\nld a1, -8(sp)\naddi s0, s0, -1\nbnez s0, 1b');

/** The result of a command that must succeed with no warning. */
export function resultOf(args, options = {}) {
  const { status, stdout, stderr } = specula([...args, '--json', '-'], options);
  expect(stderr).not.toContain('specula:');
  expect(status).toBe(0);
  return JSON.parse(stdout);
}

/** A store's address comes late, behind a random branch, and a load of it is ready at once. */
export const conflicts = () =>
  assemble(`li s0, 300\nli s1, 12345\nli s2, 1\nli s3, 1103515245
    1: mul s1, s1, s3\naddi s1, s1, 1\nsrli a2, s1, 40\nandi a2, a2, 1\nbeqz a2, 2f\nld a4, -16(sp)
    2: div a3, sp, s2\nsd a2, -8(a3)\nld a1, -8(sp)\nslli a1, a1, 3\nsub a1, sp, a1\nld a5, -32(a1)
    addi s0, s0, -1\nbnez s0, 1b`);
