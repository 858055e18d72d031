const NUMBER = /^(\d+(?:\.\d+)?(?:e\+?\d+)?|0x[\da-f]+)\s*([a-z]*)$/;
const COUNT_UNITS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9, b: 1e9, t: 1e12 };
const BINARY_UNITS: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

function parse(text: string, scaleOf: (unit: string) => number | undefined): number | undefined {
  const match = NUMBER.exec(text.trim().toLowerCase().replaceAll('_', ''));
  const scale = match ? scaleOf(match[2]) : undefined;
  if (!match || typeof scale !== 'number') return undefined;
  // 1.1 * 1e6 is not whole in binary floating point.
  const value = Number((Number(match[1]) * scale).toPrecision(15));
  return Number.isSafeInteger(value) ? value : undefined;
}

/** A whole count: `100000`, `100k`, `100M`, `1.5G` or `1e8`. */
export function parseCount(text: string): number | undefined {
  return parse(text, (unit) => COUNT_UNITS[unit]);
}

/** A table size, in which `4K` is 4096. */
export function parseEntries(text: string): number | undefined {
  return parse(text, (unit) => BINARY_UNITS[unit]);
}

/** A size in bytes: `32768`, `32K`, `32KB` and `32 KiB` are the same. */
export function parseBytes(text: string): number | undefined {
  return parse(text, (unit) => BINARY_UNITS[unit.replace(/i?b$/, '')]);
}
