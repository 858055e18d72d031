/** Symbol look-ups in an ELF file. Addresses are those of the running program, unless it says otherwise. */
import { firstFrom } from '../base/search.js';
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

/** For each of the ascending addresses of one section: the index of the symbol that holds it, or 0. */
function holdersIn(table: SymbolTable, section: number, addresses: readonly number[]): number[] {
  // Assembly code often has plain labels, without type or size.
  const [holders, labels] = [addresses.map(() => 0), addresses.map(() => 0)];
  const isNearer = (index: number, best: number): boolean =>
    (best === 0 || table.value(index) > table.value(best)) && isUsersName(table.name(index));
  for (let index = 1; index < table.count; index++) {
    if (table.section(index) !== section) continue;
    const first = firstFrom(addresses, table.value(index));
    if (table.size(index) === 0) {
      if (first < addresses.length && isNearer(index, labels[first])) labels[first] = index;
    } else if (table.isFunction(index)) {
      for (let at = first; addresses[at] < table.value(index) + table.size(index); at++)
        if (isNearer(index, holders[at])) holders[at] = index;
    }
  }
  for (let at = 1; at < labels.length; at++) labels[at] ||= labels[at - 1];
  return holders.map((holder, at) => holder || labels[at]);
}

/** The function that holds each address, as `name+0x1c`, where the file says. They are as linked, and ascending. */
export function functionsAt(file: Uint8Array, addresses: readonly number[]): Map<number, string> {
  const names = new Map<number, string>();
  const [table] = symbolTablesOf(bufferOf(file));
  for (const { isCode, index, address: start, size } of sectionsOf(bufferOf(file))) {
    const within = addresses.slice(firstFrom(addresses, start), firstFrom(addresses, start + size));
    if (!table || !isCode || within.length === 0) continue;
    for (const [at, found] of holdersIn(table, index, within).entries())
      if (found)
        names.set(within[at], `${table.name(found)}+0x${(within[at] - table.value(found)).toString(16)}`);
  }
  return names;
}
