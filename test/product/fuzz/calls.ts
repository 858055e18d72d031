/** Linux's and semihosting's calls, with hostile arguments. The guest is granted one folder, made afresh for each case. */
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SpeculaError } from '../../../src/base/errors.js';
import { Register } from '../../../src/isa/registers.js';
import { readerOf } from '../../../src/os/console.js';
import { parseExecutable } from '../../../src/os/elf.js';
import { CALL_NUMBERS } from '../../../src/os/linux/call-numbers.js';
import { startProcess } from '../../../src/os/process.js';
import { takeSnapshot } from '../../../src/os/snapshot.js';
import { addressOf } from '../../../src/os/symbols.js';
import { encodeCheckpoint } from '../../../src/run/checkpoint/file.js';
import { folderWith } from '../../os/guests.js';
import { RESUME_FILES } from '../../support/resume.js';
import { assemble } from '../../support/tools.js';

const CALLS_PER_CASE = 400;
const SLOTS = 16;
const SLOT_BYTES = 8192;
/** The absolute ones are the guest's own, and are not on the host. */
const PATHS = [
  '',
  '.',
  '..',
  'a',
  'b',
  'new',
  'new/',
  'new/a',
  'old',
  'old/inner',
  'old/../a',
  '../a',
  'in.txt',
].concat([
  '\xff',
  'n'.repeat(300),
  './'.repeat(3000),
  ':tt',
  '/tmp/a',
  '/dev/zero',
  '/dev/stdin',
  '/specula/work',
]);
const NUMBERS = [
  0, 0, 0, 1, 1, 2, 3, 4, 8, 10, 14, 16, 0x11, 0x22, 0x32, 0x42, 0x241, 0x400, 1024, 4096, 8192, 0x1_0000,
];
/** No size between these and the above, as filling a gibibyte is slow and no fault. */
const EXTREMES = [
  -1n,
  -2n,
  -100n,
  -4096n,
  -(2n ** 31n),
  2n ** 32n,
  2n ** 32n - 1n,
  2n ** 44n,
  2n ** 53n + 1n,
  2n ** 63n - 1n,
  2n ** 63n,
];

/** Of each argument: a descriptor, a folder's descriptor, a path, a pointer, a mapping or a number. Other calls get any. */
const SIGNATURES = {
  fsnn: 'openat mkdirat unlinkat faccessat fchmodat',
  fspn: 'newfstatat readlinkat utimensat',
  fsfsn: 'renameat renameat2 linkat',
  sfs: 'symlinkat',
  snn: 'truncate chdir open mkdir unlink',
  dpnn: 'read write readv writev pread64 pwrite64 preadv pwritev getdents64 fstat',
  dnnn: 'lseek ftruncate fallocate fcntl dup dup3 close fchdir fchmod',
  ddpn: 'sendfile',
  dpdpn: 'copy_file_range',
  mnnndn: 'mmap',
  mnnnm: 'mremap munmap mprotect madvise msync brk',
  nppn: 'rt_sigaction rt_sigprocmask setitimer getitimer setrlimit clock_gettime',
  pp: 'nanosleep sigaltstack pipe2',
};
const SIGNATURE_OF = new Map(
  Object.entries(SIGNATURES).flatMap(([signature, names]) =>
    names.split(' ').map((name) => [name, signature]),
  ),
);
const NAMES = [
  ...Object.keys(CALL_NUMBERS),
  ...SIGNATURE_OF.keys(),
  ...Array(20).fill('openat'),
  ...Array(8).fill('mmap'),
].filter((name) => !name.startsWith('exit'));

class Caller {
  mappings = [0];
  slot = 0;

  constructor(hart, scratch, random) {
    Object.assign(this, { hart, scratch, random });
  }

  pointerTo(bytes) {
    const address = this.scratch + (this.slot++ % SLOTS) * SLOT_BYTES;
    this.hart.memory.writableBytes(address, SLOT_BYTES).fill(0).set(bytes);
    return address;
  }

  /** A pointer's target holds more arguments, as a vector or a block does. */
  argument(wanted, isInner = false) {
    const { random } = this;
    const kind = wanted && random.chance(0.85) ? wanted : random.pick('dfspmnnnxx');
    if (kind === 'p' && isInner) return BigInt(this.scratch);
    const inner = () => this.argument(random.pick('pn'), true);
    const make = {
      d: () => random.between(0, 6),
      f: () => random.pick([-100, -100, -100, 3, 4]),
      s: () => this.pointerTo(Buffer.from(random.pick(PATHS), 'latin1')),
      p: () => this.pointerTo(new Uint8Array(BigInt64Array.from({ length: 4 }, inner).buffer)),
      m: () => random.pick(this.mappings) + random.pick([0, 0, 0, 4096]),
      n: () => random.pick(NUMBERS),
      x: () => random.pick(EXTREMES),
    };
    // An address is a size too, so a mapping's length is never one.
    return BigInt(make[wanted === 'n' && kind === 'm' ? 'x' : kind]());
  }

  linux() {
    const { hart, random } = this;
    const name = random.pick(NAMES);
    for (let index = 0; index < 6; index++)
      hart.write(Register.A0 + index, this.argument(SIGNATURE_OF.get(name)?.[index]));
    hart.write(Register.A7, BigInt(CALL_NUMBERS[name]));
    hart.environment.environmentCall(hart);
    if (name === 'mmap' && hart.read(Register.A0) > 0n) this.mappings.push(Number(hart.read(Register.A0)));
  }

  semihosting(pc) {
    const { hart, random } = this;
    const fields = [...random.pick(['snn', 'dpn', 'dnn', 'snsn', 'pnn'])].map((kind) => this.argument(kind));
    hart.write(Register.A0, BigInt(random.between(0, 0x17)));
    hart.write(
      Register.A1,
      random.chance(0.98)
        ? BigInt(this.pointerTo(new Uint8Array(BigInt64Array.from(fields).buffer)))
        : this.argument(),
    );
    hart.pc = pc;
    hart.environment.breakpoint(hart);
  }
}

export async function calls(home) {
  const file = readFileSync(
    assemble(
      'slli zero, zero, 31\ntrap: ebreak\nsrai zero, zero, 7',
      `.bss\n.balign 4096\nscratch: .zero ${SLOTS * SLOT_BYTES}`,
    ),
  );
  const executable = { ...(await parseExecutable(file, 'caller')), isBareMetal: false };
  return (random) => {
    const folder = join(home, 'work');
    rmSync(folder, { recursive: true, force: true });
    folderWith(RESUME_FILES, folder);
    const console = { read: readerOf(Buffer.from('input')), write() {}, warn() {} };
    const isPrivate = random.chance(0.5);
    const hart = startProcess(executable, ['caller'], console, { folder, allow: [], isPrivate });
    const caller = new Caller(hart, addressOf(file, 'scratch'), random);
    const isSemihosted = random.chance(0.2);
    // A refusal leaves the guest as it was, so the case goes on, and ends with it.
    const refusals = [];
    try {
      for (let count = 0; count < CALLS_PER_CASE && hart.exitCode === undefined; count++) {
        try {
          if (isSemihosted) caller.semihosting(addressOf(file, 'trap'));
          else caller.linux();
        } catch (error) {
          if (!(error instanceof SpeculaError)) throw error;
          refusals.push(error);
        }
      }
      if (isPrivate && hart.exitCode === undefined) {
        const program = { name: 'caller', sha256: '0'.repeat(64) };
        const snapshot = takeSnapshot(hart);
        encodeCheckpoint({
          program,
          args: [],
          from: null,
          skip: 0,
          snapshot: { ...snapshot, input: { ...snapshot.input, sha256: program.sha256 } },
        });
      }
    } finally {
      hart.close();
    }
    if (refusals.length > 0) throw random.pick(refusals);
  };
}
