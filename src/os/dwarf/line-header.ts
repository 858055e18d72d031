/** The header of one unit of `.debug_line`: DWARF 5, section 6.2.4, and the same of versions 2 to 4. */
import { posix } from 'node:path';
import { stringAt } from '../elf-tables.js';
import type { Reader } from './reader.js';

export interface LineHeader {
  readonly leastLength: number;
  readonly lineBase: number;
  readonly lineRange: number;
  /** By standard opcode. Its length is the first special opcode. */
  readonly operandCounts: readonly number[];
  /** By the number that the line program uses. Paths are as the compiler was given them. */
  readonly files: readonly (string | undefined)[];
}

/** `.debug_str` and `.debug_line_str`. */
export interface Strings {
  readonly general: Buffer;
  readonly lines: Buffer;
}

const enum Content {
  Path = 1,
  Folder = 2,
}

const enum Form {
  String = 0x08,
  Block = 0x09,
  GeneralString = 0x0e,
  Unsigned = 0x0f,
  LineString = 0x1f,
}

const DATA_FORM_BYTES: Record<number, number> = { 11: 1, 5: 2, 6: 4, 7: 8, 30: 16 };

interface Entry {
  path: string;
  folder: number;
}

function readForm(reader: Reader, form: Form, offsetBytes: number, strings: Strings): string | number {
  switch (form) {
    case Form.String:
      return reader.string();
    case Form.GeneralString:
      return stringAt(strings.general, reader.fixed(offsetBytes));
    case Form.LineString:
      return stringAt(strings.lines, reader.fixed(offsetBytes));
    case Form.Unsigned:
      return reader.unsigned();
    case Form.Block:
      reader.take(reader.unsigned());
      return 0;
    default:
      if (!(form in DATA_FORM_BYTES)) throw new RangeError(`unknown form ${form}`);
      return reader.fixed(DATA_FORM_BYTES[form]);
  }
}

/** Version 5 describes its entries before it lists them. */
function describedEntries(reader: Reader, offsetBytes: number, strings: Strings): Entry[] {
  const layout = Array.from({ length: reader.byte() }, () => [reader.unsigned(), reader.unsigned()]);
  const entries: Entry[] = [];
  for (let count = reader.unsigned(); count > 0 && layout.length > 0; count--) {
    const entry = { path: '', folder: 0 };
    for (const [content, form] of layout) {
      const value = readForm(reader, form, offsetBytes, strings);
      if (content === Content.Path) entry.path = String(value);
      else if (content === Content.Folder) entry.folder = Number(value);
    }
    entries.push(entry);
  }
  return entries;
}

/** Earlier versions count from 1, and end a list with an empty name. */
function plainEntries(reader: Reader, areFiles: boolean): (Entry | undefined)[] {
  const entries: (Entry | undefined)[] = [undefined];
  for (let path = reader.string(); path !== ''; path = reader.string()) {
    const [folder = 0] = areFiles ? [reader.unsigned(), reader.unsigned(), reader.unsigned()] : [];
    entries.push({ path, folder });
  }
  return entries;
}

/** Leaves `unit`, which starts after its length, at the line program. */
export function readLineHeader(unit: Reader, offsetBytes: number, strings: Strings): LineHeader {
  const version = unit.fixed(2);
  if (version < 2 || version > 5) throw new RangeError(`unknown version ${version}`);
  // The sizes of an address and a segment selector.
  if (version >= 5) unit.take(2);
  const header = unit.take(unit.fixed(offsetBytes));
  const leastLength = header.byte();
  // The operations in an instruction, and whether a row starts as a statement.
  header.take(version >= 4 ? 2 : 1);
  const lineBase = (header.byte() << 24) >> 24;
  const lineRange = header.byte();
  if (lineRange === 0) throw new RangeError('no range of lines');
  const operandCounts = [0, ...Array.from({ length: header.byte() - 1 }, () => header.byte())];
  const [folders, files] = [false, true].map((areFiles) =>
    version >= 5 ? describedEntries(header, offsetBytes, strings) : plainEntries(header, areFiles),
  );
  // Folder 0 is where the compiler ran. Without it, a result does not depend on that.
  const pathOf = ({ path, folder }: Entry): string =>
    posix.join(folder === 0 || posix.isAbsolute(path) ? '' : (folders[folder]?.path ?? ''), path);
  return {
    leastLength,
    lineBase,
    lineRange,
    operandCounts,
    files: files.map((file) => file && pathOf(file)),
  };
}
