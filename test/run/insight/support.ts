/** Loops in a steady state, run through the command on a machine whose timing can be worked out on paper. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { WIDE } from '../../support/machine.js';
import { assemble, fileWith, newFolder, specula } from '../../support/tools.js';

/** A load that misses every cache takes this long beyond a hit. */
export const MISS = 10 + 30 + 100;
export const WIDTH = 4;
export const ROUNDS = 100;

export const machineFile = () =>
  fileWith(
    'machine.json',
    JSON.stringify({ format: 1, ...WIDE, core: { ...WIDE.core, commitWidth: WIDTH } }),
  );

/** Runs a command that must succeed, and adds its result. */
export function resultOf(args, options = {}) {
  const path = join(newFolder(), 'result.json');
  const run = specula([args[0], '--json', path, ...args.slice(1)], options);
  expect(run.status, run.stderr).toBe(0);
  return { ...run, json: JSON.parse(readFileSync(path, 'utf8')) };
}

/** Before it, a1 is 1, s1 points to a zeroed line, a0 to `start`, and s2 to `loop`. */
export const loopOf = (lines, start = 'line') =>
  assemble(
    `li a1, 1\nla s1, line\nla a0, ${start}\nla s2, loop\n.balign 64\nloop:\n${lines.join('\n')}`,
    '.data\n.balign 64\nself: .dword self\n.bss\n.balign 64\nline: .zero 64\ncold: .zero 1 << 16',
  );

/** Measures `ROUNDS` rounds of `length` instructions, after as many that warm the machine. */
export function measureLoop(elf, length, flags = []) {
  const count = String(ROUNDS * length);
  const slice = ['--from', 'loop', '--warmup', count, '--limit', count];
  return resultOf(['run', elf, '--machine', machineFile(), ...slice, ...flags]);
}

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export const m5 = (operation) => `li a0, 0\nli a1, 0\n.word ${operation} << 25 | 0x7b`;
export const [RESET, DUMP] = [m5(0x40), m5(0x41)];

/** The environment of a command that is to run on one engine. */
export const on = (engine) => ({ env: { ...process.env, SPECULA_ENGINE: engine } });

/** A file's path in a new folder. */
export const newPath = (name) => join(newFolder(), name);
