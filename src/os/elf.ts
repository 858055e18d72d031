import { type ELF, ISA, ObjectType, open, ProgramHeaderEntryType } from 'elfinfo';
import { SpeculaError } from '../base/errors.js';
import { Access, GUEST_SPACE_BYTES } from '../mem/guest-memory.js';

import { CALL_SEQUENCE } from './semihosting.js';

export interface Segment {
  readonly address: number;
  /** Where a bare-metal loader puts the contents; start-up code copies them to `address`. */
  readonly loadAddress: number;
  readonly size: number;
  readonly contents: Uint8Array;
  readonly access: Access;
}

/** A checked, static RV64 executable. */
export interface Executable {
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** It expects a board, with RAM and no loader, and not a Linux process. */
  readonly isBareMetal: boolean;
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_BYTES = 64;
const BUILD_HINT =
  'Build it with riscv64-unknown-elf-gcc -march=rv64im -mabi=lp64 -static, or pass its .c file.';
const DAMAGE_HINT = 'Copy or build it again.';

type Refuse = (problem: string, remedy: string) => never;

/** Parses the headers alone: elfinfo reads every symbol of any section it is shown, which is slow. */
async function readHeaders(file: Uint8Array, refuse: Refuse): Promise<ELF> {
  if (file.length === 0) refuse('is empty', BUILD_HINT);
  if (!MAGIC.every((byte, at) => at >= file.length || file[at] === byte))
    refuse('is not an ELF file', BUILD_HINT);
  if (file.length <= HEADER_BYTES) refuse(`is truncated: it has only ${file.length} bytes`, DAMAGE_HINT);

  const copy = new Uint8Array(file);
  const header = new DataView(copy.buffer);
  const is64Bit = copy[4] === 2;
  const sectionCountAt = is64Bit ? 60 : 48;
  if (is64Bit && copy[5] === 1) {
    const tableEnd = (offsetAt: number, entrySizeAt: number): number =>
      Number(header.getBigUint64(offsetAt, true)) +
      header.getUint16(entrySizeAt, true) * header.getUint16(entrySizeAt + 2, true);
    const needed = Math.max(tableEnd(32, 54), tableEnd(40, 58));
    if (needed > file.length) refuse(`is truncated: it has ${file.length} bytes of ${needed}`, DAMAGE_HINT);
  }
  header.setUint16(sectionCountAt, 0);
  const { elf, errors } = await open(copy);
  return elf ?? refuse(`is a damaged ELF file (${errors[0]})`, DAMAGE_HINT);
}

function checkKind(elf: ELF, refuse: Refuse): void {
  if (elf.isa !== ISA.RISCV) refuse(`is built for ${elf.isaDescription}, not RISC-V`, BUILD_HINT);
  if (elf.bits !== 64) refuse('is a 32-bit program (RV32), and Specula runs RV64', BUILD_HINT);
  if (elf.data !== 1) refuse('is big-endian, and Specula runs little-endian programs', BUILD_HINT);
  if (elf.type === ObjectType.Relocatable) refuse('is an object file, not an executable', 'Link it first.');
  if (elf.segments.some(({ type }) => type === ProgramHeaderEntryType.Interp)) {
    refuse('is dynamically linked, and Specula runs static executables', BUILD_HINT);
  }
  if (elf.type === ObjectType.Shared)
    refuse('is a shared library or a position-independent program', BUILD_HINT);
  if (elf.type !== ObjectType.Executable) refuse('is not an executable', BUILD_HINT);
}

function accessOf(flags: number): Access {
  return Access.Read | (flags & 2 ? Access.Write : 0) | (flags & 1 ? Access.Execute : 0);
}

function usesSemihosting({ access, contents }: Segment): boolean {
  const code = Buffer.from(contents.buffer, contents.byteOffset, contents.length);
  return (access & Access.Execute) !== 0 && code.includes(CALL_SEQUENCE);
}

/** Checks a file and returns what is needed to load it. `label` names it in messages. */
export async function parseExecutable(file: Uint8Array, label: string): Promise<Executable> {
  const refuse: Refuse = (problem, remedy) => {
    throw new SpeculaError(`${label} ${problem}. ${remedy}`);
  };
  const elf = await readHeaders(file, refuse);
  checkKind(elf, refuse);

  const loadable = elf.segments.filter(
    ({ type, memsz }) => type === ProgramHeaderEntryType.Load && memsz > 0,
  );
  const segments = loadable.map(({ vaddr, paddr, offset, filesz, memsz, flags }): Segment => {
    if (filesz > 0 && offset + filesz > file.length) {
      refuse(`is truncated: it has ${file.length} bytes of ${offset + filesz}`, DAMAGE_HINT);
    }
    if (filesz > memsz) refuse('is damaged: a segment is larger in the file than in memory', DAMAGE_HINT);
    if (Math.max(Number(vaddr) + memsz, Number(paddr) + filesz) > GUEST_SPACE_BYTES) {
      refuse(
        `has a segment at 0x${vaddr.toString(16)} that ends beyond the 4 GiB guest space`,
        'Link it lower.',
      );
    }
    const contents = file.subarray(offset, offset + filesz);
    return {
      address: Number(vaddr),
      loadAddress: Number(paddr),
      size: memsz,
      contents,
      access: accessOf(flags),
    };
  });

  const entry = Number(elf.entryPoint);
  const holdsEntry = ({ address, size, access }: Segment): boolean =>
    (access & Access.Execute) !== 0 && entry >= address && entry < address + size;
  if (entry % 2 !== 0 || !segments.some(holdsEntry)) {
    refuse(`has no code at its entry point 0x${entry.toString(16)}`, 'Define _start, and link it again.');
  }
  return { entry, segments, isBareMetal: segments.some(usesSemihosting) };
}
