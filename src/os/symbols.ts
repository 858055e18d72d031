/** Symbol look-ups. They parse the whole table, so they stay off the path of an ordinary run. */
import { type ELFSymbol, getSymbols, open, SymbolType } from 'elfinfo';

const UNDEFINED_SECTION = 0;
const EXECUTABLE_SECTION = 4;

/** The global names that an object file defines, and those that it expects from elsewhere. */
export async function linkageOf(file: Uint8Array): Promise<{ defines: string[]; uses: string[] }> {
  const { elf } = await open(new Uint8Array(file));
  const symbols = elf ? getSymbols(elf) : [];
  const names = (isDefined: boolean): string[] =>
    symbols.filter(({ shndx }) => (shndx !== UNDEFINED_SECTION) === isDefined).map(({ name }) => name);
  return { defines: names(true), uses: names(false) };
}

/** The function that holds an address, as `name+0x1c`; undefined if the file does not say. */
export async function functionAt(file: Uint8Array, address: number): Promise<string | undefined> {
  const { elf } = await open(new Uint8Array(file));
  const section = elf?.sections.find(
    ({ addr, size, flags }) => flags & EXECUTABLE_SECTION && address >= addr && address < Number(addr) + size,
  );
  if (!elf || !section) return undefined;

  // Names that start with $ or .L are the assembler's own.
  const before = getSymbols(elf)
    .filter(({ shndx, value, name }) => shndx === section.index && value <= address && /^[^$.]/.test(name))
    .sort((a, b) => Number(b.value) - Number(a.value));
  const holds = ({ type, value, size }: ELFSymbol): boolean =>
    type === SymbolType.Function && address < Number(value) + size;
  // Assembly code often has plain labels, without type or size.
  const symbol = before.find(holds) ?? before.find(({ size }) => size === 0);
  return symbol && `${symbol.name}+0x${(address - Number(symbol.value)).toString(16)}`;
}
