/**
 * An ELF64 file's sections and symbols, read in place. elfinfo makes an object of every symbol, which
 * takes seconds for a large program. A table that lies outside the file counts as absent.
 */
const enum SectionType {
  Symbols = 2,
  DynamicSymbols = 11,
}

export interface Section {
  readonly index: number;
  readonly nameAt: number;
  readonly type: number;
  readonly isCode: boolean;
  readonly isCompressed: boolean;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  /** For a symbol table, the section that holds its names. */
  readonly link: number;
}

const SECTION_BYTES = 64;
const SYMBOL_BYTES = 24;
const EXECUTABLE_SECTION = 4;
const COMPRESSED_SECTION = 0x800;
const FUNCTION_SYMBOL = 2;

export const bufferOf = (bytes: Readonly<Uint8Array>): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const read64 = (bytes: Buffer, at: number): number =>
  bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;

export function stringAt(bytes: Buffer, at: number): string {
  const end = bytes.indexOf(0, at);
  return end < 0 ? '' : bytes.toString('utf8', at, end);
}

export function sectionsOf(file: Buffer): Section[] {
  if (file.length < SECTION_BYTES) return [];
  const [start, count] = [read64(file, 40), file.readUInt16LE(60)];
  if (start + count * SECTION_BYTES > file.length) return [];
  return Array.from({ length: count }, (_, index) => {
    const at = start + index * SECTION_BYTES;
    return {
      index,
      nameAt: file.readUInt32LE(at),
      type: file.readUInt32LE(at + 4),
      isCode: (file[at + 8] & EXECUTABLE_SECTION) !== 0,
      isCompressed: (file.readUInt32LE(at + 8) & COMPRESSED_SECTION) !== 0,
      address: read64(file, at + 16),
      offset: read64(file, at + 24),
      size: read64(file, at + 32),
      link: file.readUInt32LE(at + 40),
    };
  });
}

export const contentsOf = (file: Buffer, section: Section | undefined): Buffer =>
  section ? file.subarray(section.offset, section.offset + section.size) : Buffer.alloc(0);

/** The code of an executable, which is the same with and without debugging information. */
export const codeOf = (file: Buffer): [address: number, bytes: Buffer][] =>
  sectionsOf(file)
    .filter(({ isCode }) => isCode)
    .map((section) => [section.address, contentsOf(file, section)]);

export function sectionNamed(file: Buffer, name: string): Section | undefined {
  const sections = sectionsOf(file);
  const names = contentsOf(file, sections[file.readUInt16LE(62)]);
  return sections.find(({ nameAt }) => stringAt(names, nameAt) === name);
}

/** Symbols are known by their index. */
export class SymbolTable {
  readonly count: number;
  private readonly entries: DataView;

  constructor(
    entries: Buffer,
    private readonly names: Buffer,
  ) {
    this.entries = new DataView(entries.buffer, entries.byteOffset, entries.length);
    this.count = Math.floor(entries.length / SYMBOL_BYTES);
  }

  name(index: number): string {
    return stringAt(this.names, this.entries.getUint32(index * SYMBOL_BYTES, true));
  }

  isFunction(index: number): boolean {
    return (this.entries.getUint8(index * SYMBOL_BYTES + 4) & 0xf) === FUNCTION_SYMBOL;
  }

  /** 0 if the symbol is not defined here. */
  section(index: number): number {
    return this.entries.getUint16(index * SYMBOL_BYTES + 6, true);
  }

  /** The low half, which is all that an address in the guest has. */
  value(index: number): number {
    return this.entries.getUint32(index * SYMBOL_BYTES + 8, true);
  }

  size(index: number): number {
    return this.entries.getUint32(index * SYMBOL_BYTES + 16, true);
  }

  /** The defined symbol of this name. Globals come last in a table, and win. */
  find(name: string): number | undefined {
    // One name may be the tail of another, so every match is a candidate.
    const places = new Set<number>();
    const needle = Buffer.from(`${name}\0`);
    for (let at = this.names.indexOf(needle); at >= 0; at = this.names.indexOf(needle, at + 1))
      places.add(at);
    if (name === '' || places.size === 0) return undefined;
    for (let index = this.count - 1; index > 0; index--) {
      if (places.has(this.entries.getUint32(index * SYMBOL_BYTES, true)) && this.section(index) !== 0)
        return index;
    }
    return undefined;
  }
}

/** The full table, then the dynamic one, which outlives `strip`. */
export function symbolTablesOf(file: Buffer): SymbolTable[] {
  const sections = sectionsOf(file);
  return [SectionType.Symbols, SectionType.DynamicSymbols]
    .flatMap((wanted) => sections.filter(({ type }) => type === wanted))
    .map((table) => new SymbolTable(contentsOf(file, table), contentsOf(file, sections[table.link])));
}

export const PROGRAM_HEADER_BYTES = 56;
const SHARED_OBJECT = 3;
const RISCV = 243;
const LOAD_SEGMENT = 1;
const LITTLE_ENDIAN_ELF64 = Buffer.from('\x7fELF\x02\x01', 'latin1');
/** Low, so that addresses stay small integers, and aligned enough for any usual segment. */
const POSITION_INDEPENDENT_BASE = 0x40_0000;

export interface LoadSegment {
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly size: number;
}

const isElf64 = (file: Buffer): boolean =>
  file.length >= SECTION_BYTES && LITTLE_ENDIAN_ELF64.equals(file.subarray(0, LITTLE_ENDIAN_ELF64.length));

/** Position-independent programs and their loaders count as libraries. */
export const isRiscv64Library = (file: Buffer): boolean =>
  isElf64(file) && file.readUInt16LE(16) === SHARED_OBJECT && file.readUInt16LE(18) === RISCV;

export function loadSegmentsOf(file: Buffer): LoadSegment[] {
  if (!isElf64(file)) return [];
  const [start, count] = [read64(file, 32), file.readUInt16LE(56)];
  if (start + count * PROGRAM_HEADER_BYTES > file.length) return [];
  return Array.from({ length: count }, (_, index) => start + index * PROGRAM_HEADER_BYTES)
    .filter((at) => file.readUInt32LE(at) === LOAD_SEGMENT)
    .map((at) => ({
      flags: file.readUInt32LE(at + 4),
      offset: read64(file, at + 8),
      address: read64(file, at + 16),
      fileSize: read64(file, at + 32),
      size: read64(file, at + 40),
    }));
}

/** What is added to a program's own addresses when it is loaded. */
export const loadBiasOf = (file: Buffer): number =>
  isRiscv64Library(file) && loadSegmentsOf(file)[0]?.address === 0 ? POSITION_INDEPENDENT_BASE : 0;
