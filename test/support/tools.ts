/** The outside tools that tests take their programs and expected values from. */
import { execFileSync, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'bin/specula.js');
export const FREESTANDING = [
  '-march=rv64im_zicsr_zifencei',
  '-mabi=lp64',
  '-nostdlib',
  '-static',
  '-Wl,--no-relax',
];
export const PICOLIBC = [
  '-O2',
  '--specs=picolibc.specs',
  '--oslib=semihost',
  '--crt0=semihost',
  '-march=rv64im',
  '-mabi=lp64',
  '-mcmodel=medany',
];

export const newFolder = () => mkdtempSync(join(process.env.SPECULA_TEST_FOLDER, 'case-'));

export function fileWith(name, contents, folder = newFolder()) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

export function gcc(name, source, flags) {
  const path = fileWith(name, source);
  const elf = path.replace(/\.\w+$/, '.elf');
  execFileSync('riscv64-unknown-elf-gcc', [...flags, path, '-o', elf], { stdio: 'pipe' });
  return elf;
}

export const EXIT = 'li a0, 0\nli a7, 93\necall';
export const print = (label, bytes) => `li a0, 1\nla a1, ${label}\nli a2, ${bytes}\nli a7, 64\necall`;

/** An ELF that runs `body` and exits with status 0. `after` may hold functions and data. */
export function assemble(body, after = '', flags = []) {
  return gcc('program.S', `.globl _start\n.text\n_start:\n${body}\n${EXIT}\n${after}\n`, [
    ...FREESTANDING,
    ...flags,
  ]);
}

export function qemu(elf, args = [], input = '') {
  return execFileSync('qemu-riscv64', [elf, ...args], { input, maxBuffer: 1 << 28 });
}

/** Runs the built command, as a user would. Its store starts empty, so that a second call really simulates. */
export function specula(args, { env = process.env, ...options } = {}) {
  const SPECULA_STORE = join(process.env.SPECULA_TEST_FOLDER, `store-${randomUUID()}`);
  return spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: 'utf8',
    env: { ...env, SPECULA_STORE },
    ...options,
  });
}

/** Output as 64-bit words. */
export const words = (bytes) => [...new BigUint64Array(new Uint8Array(bytes).buffer)];
