/** Targets that run a guest. It is granted `folder` alone, which is its sysroot too, and no argument is a path beyond. */
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { sha256Of } from '../../../src/base/sha256.js';
import { FIXED_SETTINGS, MECHANISM_KINDS } from '../../../src/config/schema.js';
import { execute, simulate } from '../../../src/index.js';
import { linesAt } from '../../../src/os/dwarf/lines.js';
import { parseExecutable } from '../../../src/os/elf.js';
import { bufferOf, read64, sectionsOf } from '../../../src/os/elf-tables.js';
import { layoutOf } from '../../../src/os/layout.js';
import { functionNames, functionsAt } from '../../../src/os/symbols.js';
import { pack, unpack } from '../../../src/run/checkpoint/container.js';
import { folderWith } from '../../os/guests.js';
import { RESUME, RESUME_CHECKPOINT, RESUME_FILES } from '../../support/resume.js';
import { assemble, fileWith, print, ROOT } from '../../support/tools.js';
import { QUIET } from './files.js';
import { mutateBytes, mutateValue, NUMBERS } from './mutate.js';

const LOOP = 'la t0, cell\nli t1, 20\n1: ld t2, 0(t0)\nsd t1, 0(t0)\naddi t1, t1, -1\nbnez t1, 1b';
const DATA = '.data\n.balign 8\ncell: .dword 1';

/** The file's header, its two tables of headers, and its sections. */
const regionsOf = (file) => [
  [0, 64],
  ...[0, 1].map(() => [read64(file, 32), 56 * file.readUInt16LE(56)]),
  [read64(file, 40), 64 * file.readUInt16LE(60)],
  ...sectionsOf(file).flatMap(({ offset, size }) => (size > 0 && size < 2000 ? [[offset, size]] : [])),
];

function positionIndependent(folder, name, flags) {
  const source = fileWith(
    `${name}.S`,
    `.globl _start\n_start:\n${LOOP}\nli a7, 93\necall\n${DATA}\n`,
    folder,
  );
  execFileSync('riscv64-linux-gnu-gcc', ['-nostdlib', ...flags, source, '-o', join(folder, name)]);
  return readFileSync(join(folder, name));
}

async function readAll(file) {
  const executable = await parseExecutable(file, 'program');
  layoutOf(executable);
  functionNames(file);
  functionsAt(file, [executable.entry]);
  linesAt(file, [executable.entry], () => {});
}

export function programs(folder) {
  const board = 'la t0, tohost\nla t1, block\nsd t1, 0(t0)\nli t1, 1\nsd t1, 0(t0)';
  const ports = `${DATA}\n.globl tohost, fromhost\ntohost: .dword 0\nfromhost: .dword 0\nblock: .dword 64, 1, cell, 8\n.zero 32`;
  const loader = positionIndependent(folder, 'loader', ['-shared']);
  const dynamic = positionIndependent(folder, 'dynamic', ['-pie', '-Wl,--dynamic-linker=/loader']);
  const seeds = [
    join(ROOT, 'programs/elf/lzw.elf'),
    assemble(`${LOOP}\n${print('cell', 8)}`, DATA, ['-g']),
    assemble(`${LOOP}\n${board}`, ports, ['-Wl,-Ttext=0x80000000']),
  ]
    .map((path) => readFileSync(path))
    .concat([dynamic, loader]);
  return (random) => {
    const seed = random.pick(seeds);
    const damaged = mutateBytes(random, seed, regionsOf(seed));
    // A guest's 4 GiB cost a whole garbage collection, so most files are only read.
    if (random.chance(0.9)) return readAll(damaged);
    fileWith('loader', seed === loader ? damaged : loader, folder);
    const program = fileWith('program', seed === loader ? dynamic : damaged, folder);
    const options = { program, folder, sysroot: folder, limit: 200, ...QUIET };
    return random.chance(0.3) ? simulate({ ...options, machine: 'small', profile: true }) : execute(options);
  };
}

/** With the length and checksum that docs/checkpoints.md gives, so that the damage is met further in. */
function resealed(file) {
  if (file.length < 80) return file;
  file.writeBigUInt64LE(BigInt(file.length), 56);
  file.write(sha256Of(file.subarray(56)), 24, 'hex');
  return file;
}

export function checkpoints(home) {
  const stored = readFileSync(RESUME_CHECKPOINT);
  const { manifest, data } = unpack(stored);
  const [value, pages] = [JSON.parse(manifest), bufferOf(new Uint8Array(data))];
  const damage = (random) => {
    const kind = random.between(0, 19);
    if (kind === 0) return mutateBytes(random, stored);
    if (kind < 3)
      return resealed(
        mutateBytes(random, stored, [
          [64, 24],
          [80, stored.length - 80],
        ]),
      );
    if (kind === 3) return pack(manifest, [mutateBytes(random, pages)]);
    const part = random.pick(['files', 'files', 'files', ...Object.keys(value.snapshot)]);
    const snapshot = { ...value.snapshot, ...mutateValue(random, { [part]: value.snapshot[part] }) };
    return pack(JSON.stringify({ ...value, snapshot }), [pages]);
  };
  return (random) => {
    const folder = join(home, 'work');
    rmSync(folder, { recursive: true, force: true });
    folderWith(RESUME_FILES, folder);
    const restore = fileWith('damaged.ckpt', damage(random), home);
    const options = { ...RESUME, restore, folder, sysroot: folder, ...QUIET };
    return random.chance(0.1)
      ? simulate({ ...options, machine: 'small', limit: 500 })
      : execute({ ...options, limit: 20_000 });
  };
}

/** Settings at and beyond the ends of their ranges. A machine that is accepted must run. */
export function settings(folder) {
  const program = assemble(LOOP, DATA);
  const valueFor = (random, { choices, range, default: usual }) => {
    if (random.chance(0.05)) return random.pick([...NUMBERS, '', 'x', '1/2', '4K', {}, [], null]);
    if (typeof usual === 'boolean') return !usual;
    return random.pick(choices ?? [usual, ...(range.match(/\d+/g) ?? [])]);
  };
  return (random) => {
    const set = {};
    const change = (prefix, settings) => {
      for (let count = random.between(1, 3); count > 0 && settings.length > 0; count--) {
        const [key, setting] = random.pick(settings);
        set[prefix + key] = valueFor(random, setting);
      }
    };
    // With a low limit, a slow machine is rightly said to be stuck.
    change(
      '',
      [...FIXED_SETTINGS].filter(([key]) => key !== 'core.deadlockCycles'),
    );
    const [kind, { choices }] = random.pick([...MECHANISM_KINDS]);
    const { name, parameters } = random.pick(choices);
    set[kind] = name;
    change(`${kind}.`, Object.entries(parameters));
    return simulate({ program, folder, set: { ...set, 'core.deadlockCycles': 1e9 }, ...QUIET });
  };
}
