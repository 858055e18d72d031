/** Checks an ELF file, and tells from it alone which environment it expects. */
import { type ELF, ISA, ObjectType, open } from 'elfinfo';
import { SpeculaError } from '../base/errors.js';
import { Access, GUEST_SPACE_BYTES } from '../mem/guest-memory.js';
import { CALL_SEQUENCE } from './bare-metal/semihosting.js';
import { bufferOf, loadBiasOf, read64, sectionNamed, stringAt } from './elf-tables.js';
import { addressOf } from './symbols.js';

export interface Segment {
  readonly address: number;
  /** Where a bare-metal loader puts the contents; start-up code copies them to `address`. */
  readonly loadAddress: number;
  readonly size: number;
  readonly contents: Uint8Array;
  readonly access: Access;
}

/** The two words through which a bare-metal program talks to its host. */
export interface HtifPorts {
  readonly toHost: number;
  readonly fromHost: number | undefined;
}

/** A checked RV64 executable, at its run-time addresses. It is plain data that shares its file's bytes. */
export interface Executable {
  readonly file: Uint8Array;
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** It expects a board, with RAM and no loader, and not a Linux process. */
  readonly isBareMetal: boolean;
  /** It was linked for Linux, with a C library that reads the auxiliary vector. */
  readonly isForLinux: boolean;
  /** The path of a dynamic program's loader. */
  readonly interpreter: string | undefined;
  readonly htif: HtifPorts | undefined;
  readonly programHeaders: { readonly address: number; readonly count: number };
  /** What the linker was asked for; `bytes` is 0 for the default. */
  readonly stack: { readonly bytes: number; readonly isExecutable: boolean };
}

const enum SegmentType {
  Load = 1,
  Dynamic = 2,
  Interpreter = 3,
  Note = 4,
  Stack = 0x6474e551,
}

const enum HeaderFlag {
  Compressed = 1,
  FloatAbi = 6,
  Embedded = 8,
}

const enum DynamicTag {
  Needed = 1,
  LibraryName = 14,
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_BYTES = 64;
const MOST_SEGMENTS = 1024;
/** The type and owner of the note that glibc's start-up files add. */
const ABI_NOTE = Buffer.from('\x01\0\0\0GNU\0', 'latin1');
const BUILD_HINT = 'Build it with riscv64-linux-gnu-gcc or riscv64-unknown-elf-gcc, or pass its .c file.';
const RV64_HINT = 'Rebuild it with -march=rv64gc -mabi=lp64d.';
const DAMAGE_HINT = 'Copy or build it again.';

type Refuse = (problem: string, remedy: string) => never;
type ProgramHeader = ELF['segments'][number];

/** Shows elfinfo a copy of the headers alone: it reads every symbol of any section, which is slow. */
async function readHeaders(file: Buffer, refuse: Refuse): Promise<ELF> {
  if (file.length === 0) refuse('is empty', BUILD_HINT);
  if (!MAGIC.every((byte, at) => at >= file.length || file[at] === byte))
    refuse('is not an ELF file', BUILD_HINT);
  if (file.length <= HEADER_BYTES) refuse(`is truncated: it has only ${file.length} bytes`, DAMAGE_HINT);

  const is64Bit = file[4] === 2;
  let headersEnd = file.length;
  if (is64Bit && file[5] === 1) {
    const tableEnd = (offsetAt: number, entrySizeAt: number): number =>
      read64(file, offsetAt) + file.readUInt16LE(entrySizeAt) * file.readUInt16LE(entrySizeAt + 2);
    headersEnd = Math.max(tableEnd(32, 54), HEADER_BYTES + 1);
    const needed = Math.max(headersEnd, tableEnd(40, 58));
    if (needed > file.length) refuse(`is truncated: it has ${file.length} bytes of ${needed}`, DAMAGE_HINT);
  }
  const count = file.readUInt16LE(is64Bit ? 56 : 44);
  if (file[5] === 1 && count > MOST_SEGMENTS)
    refuse(
      `has ${count} segments, and the limit is ${MOST_SEGMENTS}`,
      'Link it with fewer, or copy it again.',
    );
  const copy = new Uint8Array(file.subarray(0, headersEnd));
  bufferOf(copy).writeUInt16LE(0, is64Bit ? 60 : 48);
  const { elf, errors } = await open(copy);
  return elf ?? refuse(`is a damaged ELF file (${errors[0]})`, DAMAGE_HINT);
}

function checkKind(elf: ELF, refuse: Refuse): void {
  if (elf.isa !== ISA.RISCV)
    refuse(`is built for ${elf.isaDescription ?? `machine ${elf.isa}`}, not RISC-V`, BUILD_HINT);
  if (elf.bits !== 64) refuse('is a 32-bit program (RV32), and Specula runs RV64', RV64_HINT);
  if (elf.data !== 1) refuse('is big-endian, and Specula runs little-endian programs', BUILD_HINT);
  if (elf.flags & HeaderFlag.Embedded) refuse('is built for RV64E, with 16 registers', RV64_HINT);
  if (elf.type === ObjectType.Relocatable) refuse('is an object file, not an executable', 'Link it first.');
  if (elf.type !== ObjectType.Executable && elf.type !== ObjectType.Shared)
    refuse('is not an executable', BUILD_HINT);
}

/** A static PIE has the same type as a library, but no name, and needs no other library. */
function isLibrary(dynamic: Buffer, entry: number): boolean {
  for (let at = 0; at + 16 <= dynamic.length; at += 16) {
    const tag = read64(dynamic, at);
    if (tag === DynamicTag.LibraryName || tag === DynamicTag.Needed) return true;
  }
  return entry === 0;
}

export function accessOf(flags: number): Access {
  return Access.Read | (flags & 2 ? Access.Write : 0) | (flags & 1 ? Access.Execute : 0);
}

function segmentOf(file: Buffer, header: ProgramHeader, bias: number, refuse: Refuse): Segment {
  const { vaddr, paddr, offset, filesz, memsz, flags } = header;
  if (filesz > 0 && offset + filesz > file.length) {
    refuse(`is truncated: it has ${file.length} bytes of ${offset + filesz}`, DAMAGE_HINT);
  }
  if (filesz > memsz) refuse('is damaged: a segment is larger in the file than in memory', DAMAGE_HINT);
  const [address, loadAddress] = [Number(vaddr) + bias, Number(paddr) + bias];
  if (Math.max(address + memsz, loadAddress + filesz) > GUEST_SPACE_BYTES) {
    refuse(
      `has a segment at 0x${vaddr.toString(16)} that ends beyond the 4 GiB guest space`,
      'Link it lower.',
    );
  }
  const contents = file.subarray(offset, offset + filesz);
  return { address, loadAddress, size: memsz, contents, access: accessOf(flags) };
}

function usesSemihosting({ access, contents }: Segment): boolean {
  if (!(access & Access.Execute)) return false;
  // The sequence starts with the commonest byte in RISC-V code, which makes a search for all of it slow.
  const [code, skipped] = [bufferOf(contents), 2];
  const rest = CALL_SEQUENCE.subarray(skipped);
  for (let at = code.indexOf(rest, skipped); at >= 0; at = code.indexOf(rest, at + 1))
    if (CALL_SEQUENCE.equals(code.subarray(at - skipped, at + rest.length))) return true;
  return false;
}

function htifPortsOf(file: Buffer): HtifPorts | undefined {
  const toHost = addressOf(file, 'tohost');
  if (toHost !== undefined) return { toHost, fromHost: addressOf(file, 'fromhost') };
  // Stripped. The usual start-up files give each word a 64-byte line; others put them side by side.
  const section = sectionNamed(file, '.tohost');
  if (!section || section.size < 8 || section.address + section.size > GUEST_SPACE_BYTES) return undefined;
  const gap = [64, 8].find((bytes) => bytes + 8 <= section.size);
  return { toHost: section.address, fromHost: gap && section.address + gap };
}

/** Checks a file and returns what is needed to load it. `label` names it in messages. */
export async function parseExecutable(bytes: Uint8Array, label: string): Promise<Executable> {
  const refuse: Refuse = (problem, remedy) => {
    throw new SpeculaError(`${label} ${problem}. ${remedy}`);
  };
  const file = bufferOf(bytes);
  const elf = await readHeaders(file, refuse);
  checkKind(elf, refuse);
  const headersOf = (wanted: number): ProgramHeader[] => elf.segments.filter(({ type }) => type === wanted);
  const contentsOf = (wanted: number): Buffer[] =>
    headersOf(wanted).map(({ offset, filesz }) => file.subarray(offset, offset + filesz));

  const interpreter = contentsOf(SegmentType.Interpreter).map((path) => stringAt(path, 0))[0];
  const isPositionIndependent = elf.type === ObjectType.Shared;
  if (isPositionIndependent && interpreter === undefined) {
    if (contentsOf(SegmentType.Dynamic).some((dynamic) => isLibrary(dynamic, Number(elf.entryPoint))))
      refuse('is a shared library, not a program', 'Give the program that uses it.');
  }

  const stack: ProgramHeader | undefined = headersOf(SegmentType.Stack)[0];
  const isSurelyLinux =
    interpreter !== undefined || contentsOf(SegmentType.Note).some((notes) => notes.includes(ABI_NOTE));
  const htif = isSurelyLinux || isPositionIndependent ? undefined : htifPortsOf(file);
  const bias = loadBiasOf(file);
  const loadable = headersOf(SegmentType.Load).filter(({ memsz }) => memsz > 0);
  const linked = loadable.map((header) => segmentOf(file, header, bias, refuse));
  if (linked.reduce((total, { size }) => total + size, 0) > GUEST_SPACE_BYTES)
    refuse('is damaged: its segments together are larger than the 4 GiB guest space', DAMAGE_HINT);
  // A board has no permissions, so its link scripts may give a segment none.
  const segments = htif ? linked.map((segment) => ({ ...segment, access: Access.All })) : linked;
  const entry = Number(elf.entryPoint) + bias;
  const holdsEntry = ({ address, size, access }: Segment): boolean =>
    (access & Access.Execute) !== 0 && entry >= address && entry < address + size;
  if (entry % 2 !== 0 || !segments.some(holdsEntry)) {
    refuse(`has no code at its entry point 0x${entry.toString(16)}`, 'Define _start, and link it again.');
  }

  const isBareMetal = !isSurelyLinux && (htif !== undefined || segments.some(usesSemihosting));
  // Other Linux C libraries, such as musl, leave no note. Their toolchains describe the stack, and target RV64GC.
  const seemsLinux = stack !== undefined && (elf.flags & (HeaderFlag.Compressed | HeaderFlag.FloatAbi)) !== 0;

  const headersAt = read64(file, 32);
  const holder = loadable.find(({ offset, filesz }) => headersAt >= offset && headersAt < offset + filesz);
  return {
    file,
    entry,
    segments,
    isBareMetal,
    isForLinux: isSurelyLinux || (!isBareMetal && (isPositionIndependent || seemsLinux)),
    interpreter,
    htif,
    programHeaders: {
      address: holder ? Number(holder.vaddr) + bias + headersAt - holder.offset : 0,
      count: elf.segments.length,
    },
    stack: { bytes: stack?.memsz ?? 0, isExecutable: ((stack?.flags ?? 0) & 1) !== 0 },
  };
}
