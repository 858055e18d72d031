/** Symbol look-ups in an ELF file. Addresses are those of the running program. */
import { bufferOf, loadBiasOf, type SymbolTable, sectionsOf, symbolTablesOf } from './elf-tables.js';

const UNDEFINED_SECTION = 0;
const ABSOLUTE_SECTION = 0xfff1;

/** Names that start with $ or .L are the assembler's own. */
const isUsersName = (name: string): boolean => /^[^$.]/.test(name);

function namesWhere(file: Buffer, holds: (table: SymbolTable, index: number) => boolean): string[] {
  const names = new Set<string>();
  for (const table of symbolTablesOf(file)) {
    for (let index = 1; index < table.count; index++) if (holds(table, index)) names.add(table.name(index));
  }
  return [...names];
}

/** The names that an object file defines, and those that it expects from elsewhere. */
export function linkageOf(file: Uint8Array): { defines: string[]; uses: string[] } {
  const names = (isDefined: boolean): string[] =>
    namesWhere(bufferOf(file), (table, index) => (table.section(index) !== UNDEFINED_SECTION) === isDefined);
  return { defines: names(true), uses: names(false) };
}

/** The functions and labels in a program's code. */
export function functionNames(file: Uint8Array): string[] {
  const sections = sectionsOf(bufferOf(file));
  const isInCode = (table: SymbolTable, index: number): boolean => sections[table.section(index)]?.isCode;
  return namesWhere(bufferOf(file), isInCode).filter(isUsersName);
}

/** Where a symbol that the program defines is at run time. */
export function addressOf(file: Uint8Array, name: string): number | undefined {
  const bytes = bufferOf(file);
  for (const table of symbolTablesOf(bytes)) {
    const index = table.find(name);
    if (index === undefined) continue;
    return table.value(index) + (table.section(index) === ABSOLUTE_SECTION ? 0 : loadBiasOf(bytes));
  }
  return undefined;
}

function holderIn(table: SymbolTable, section: number, address: number): string | undefined {
  // Assembly code often has plain labels, without type or size.
  let [holder, label] = [0, 0];
  const isNearer = (index: number, best: number): boolean =>
    (best === 0 || table.value(index) > table.value(best)) && isUsersName(table.name(index));
  for (let index = 1; index < table.count; index++) {
    if (table.section(index) !== section || table.value(index) > address) continue;
    if (table.size(index) === 0) {
      if (isNearer(index, label)) label = index;
    } else if (table.isFunction(index) && address < table.value(index) + table.size(index)) {
      if (isNearer(index, holder)) holder = index;
    }
  }
  const found = holder || label;
  return found ? `${table.name(found)}+0x${(address - table.value(found)).toString(16)}` : undefined;
}

/** The function that holds an address, as `name+0x1c`; undefined if the file does not say. */
export function functionAt(
  file: Uint8Array,
  address: number,
  bias = loadBiasOf(bufferOf(file)),
): string | undefined {
  const bytes = bufferOf(file);
  const linked = address - bias;
  const section = sectionsOf(bytes).find(
    ({ isCode, address: start, size }) => isCode && linked >= start && linked < start + size,
  );
  const [table] = symbolTablesOf(bytes);
  return section && table && holderIn(table, section.index, linked);
}
