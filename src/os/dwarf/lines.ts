/** Source lines from an ELF file's `.debug_line`: DWARF 5, section 6.2.5. npm has no kept library that reads it. */
import { inflateSync } from 'node:zlib';
import { firstFrom } from '../../base/search.js';
import { bufferOf, contentsOf, sectionNamed, sectionsOf } from '../elf-tables.js';
import { type LineHeader, readLineHeader } from './line-header.js';
import { Reader } from './reader.js';

const enum Opcode {
  Extended = 0,
  Copy = 1,
  AdvancePc = 2,
  AdvanceLine = 3,
  SetFile = 4,
  ConstAddPc = 8,
  FixedAdvancePc = 9,
}

const enum Extended {
  EndSequence = 1,
  SetAddress = 2,
}

const LONG_UNIT = 0xffffffff;
const ZLIB = 1;
const COMPRESSION_HEADER_BYTES = 24;

interface Row {
  address: number;
  file: number;
  line: number;
}

/** The code from `row.address` to before `end` is of that line. `first` is where its sequence starts. */
type SpanHandler = (row: Row, end: number, first: number) => void;

function runProgram(program: Reader, header: LineHeader, onSpan: SpanHandler): void {
  const { leastLength, lineBase, lineRange, operandCounts } = header;
  const firstSpecial = operandCounts.length;
  const stepOf = (opcode: number): number => leastLength * Math.floor((opcode - firstSpecial) / lineRange);
  let state: Row = { address: 0, file: 1, line: 1 };
  let last: Row | undefined;
  let first = 0;
  const addRow = (): void => {
    if (last) onSpan(last, state.address, first);
    else first = state.address;
    last = { ...state };
  };

  while (!program.isAtEnd) {
    const opcode = program.byte();
    if (opcode >= firstSpecial) {
      state.address += stepOf(opcode);
      state.line += lineBase + ((opcode - firstSpecial) % lineRange);
      addRow();
    } else if (opcode === Opcode.Extended) {
      const length = program.unsigned();
      const operation = program.take(length);
      const extended = operation.byte();
      if (extended === Extended.SetAddress) state.address = operation.fixed(length - 1);
      else if (extended === Extended.EndSequence) {
        addRow();
        [state, last] = [{ address: 0, file: 1, line: 1 }, undefined];
      }
    } else if (opcode === Opcode.Copy) addRow();
    else if (opcode === Opcode.AdvancePc) state.address += leastLength * program.unsigned();
    else if (opcode === Opcode.AdvanceLine) state.line += program.signed();
    else if (opcode === Opcode.SetFile) state.file = program.unsigned();
    else if (opcode === Opcode.ConstAddPc) state.address += stepOf(255);
    else if (opcode === Opcode.FixedAdvancePc) state.address += program.fixed(2);
    else for (let count = operandCounts[opcode]; count > 0; count--) program.unsigned();
  }
}

function debugSection(file: Buffer, name: string): Buffer {
  const section = sectionNamed(file, name);
  const contents = contentsOf(file, section);
  if (!section?.isCompressed) return contents;
  if (contents.readUInt32LE(0) !== ZLIB) throw new RangeError('it is not compressed with zlib');
  return inflateSync(contents.subarray(COMPRESSION_HEADER_BYTES));
}

/**
 * `file.c:12` for each address that has a line. `addresses` are as linked, and ascending. A table that
 * cannot be read is reported, and gives none, since what came before the damage may be wrong too.
 */
export function linesAt(
  elf: Uint8Array,
  addresses: readonly number[],
  onDamage: (problem: string) => void,
): Map<number, string> {
  const file = bufferOf(elf);
  const code = sectionsOf(file).filter(({ isCode }) => isCode);
  const lines = new Map<number, string>();
  if (code.length === 0) return lines;
  // The linker leaves the rows of a function that it has dropped at address 0.
  const isKept = (first: number): boolean =>
    code.some(({ address, size }) => first >= address && first < address + size);
  try {
    const units = new Reader(debugSection(file, '.debug_line'));
    const strings = {
      general: debugSection(file, '.debug_str'),
      lines: debugSection(file, '.debug_line_str'),
    };
    while (!units.isAtEnd) {
      const length = units.fixed(4);
      const unit = units.take(length === LONG_UNIT ? units.fixed(8) : length);
      const header = readLineHeader(unit, length === LONG_UNIT ? 8 : 4, strings);
      runProgram(unit, header, ({ address, file: number, line }, end, first) => {
        const path = header.files[number];
        for (let at = firstFrom(addresses, address); addresses[at] < end; at++)
          if (path !== undefined && line > 0 && isKept(first)) lines.set(addresses[at], `${path}:${line}`);
      });
    }
  } catch (error) {
    const { message, code: zlibCode } = error as NodeJS.ErrnoException;
    if (!(error instanceof RangeError || zlibCode?.startsWith('Z_'))) throw error;
    onDamage(
      zlibCode === 'ERR_OUT_OF_RANGE' || zlibCode === 'ERR_BUFFER_OUT_OF_BOUNDS'
        ? 'it ends too soon'
        : message,
    );
    lines.clear();
  }
  return lines;
}
