import Table from 'cli-table3';
import { grouped } from '../base/words.js';

/** Stands for a ratio of nothing, or for a figure that needs a run that failed. */
export const NO_FIGURE = '-';

/** Rounding never makes a share look like all or none. */
export function percent(part: number, whole: number): string {
  if (!whole) return NO_FIGURE;
  if (part === whole) return '100%';
  const text = Math.min(99.9, (100 * part) / whole).toFixed(1);
  return part > 0 && text === '0.0' ? '<0.1%' : `${text}%`;
}

export function perThousand(part: number, whole: number): string {
  if (!whole) return NO_FIGURE;
  const text = ((1000 * part) / whole).toFixed(2);
  return part > 0 && text === '0.00' ? '<0.01' : text;
}

export function ratio(part: number, whole: number): string {
  return whole === 0 ? NO_FIGURE : (part / whole).toFixed(1);
}

export function kilobytes(bits: number): string {
  if (Number.isNaN(bits)) return NO_FIGURE;
  const text = (bits / 8192).toFixed(1);
  return bits > 0 && text === '0.0' ? '<0.1' : text;
}

const BORDERS =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid';

/** cli-table3 takes time in the square of a table's cells, so a long one is laid out in parts. */
const ROWS_AT_ONCE = 40;

function layOut(
  rows: readonly Table.HorizontalTableRow[],
  options: Table.TableConstructorOptions,
): { lines: string[]; widths: (number | null)[] } {
  const table = new Table({
    chars: { ...Object.fromEntries(BORDERS.split(' ').map((border) => [border, ''])), middle: ' ' },
    style: { 'padding-left': 1, 'padding-right': 0, head: [], border: [] },
    ...options,
    // It writes the widths that it finds into this.
    colWidths: [...(options.colWidths ?? [])],
  });
  table.push(...rows);
  const lines = table
    .toString()
    .split('\n')
    .map((line) => line.slice(1).trimEnd());
  return { lines, widths: table.options.colWidths };
}

/** Rows in aligned columns, with no borders. */
export function columns(
  rows: readonly Table.HorizontalTableRow[],
  options: Table.TableConstructorOptions = {},
): string[] {
  if (rows.length <= ROWS_AT_ONCE) return layOut(rows, options).lines;
  const parts = Array.from({ length: Math.ceil(rows.length / ROWS_AT_ONCE) }, (_, part) =>
    rows.slice(part * ROWS_AT_ONCE, (part + 1) * ROWS_AT_ONCE),
  );
  const colWidths: number[] = [];
  for (const part of parts) {
    for (const [column, width] of layOut(part, options).widths.entries())
      colWidths[column] = Math.max(colWidths[column] ?? 0, width ?? 0);
  }
  return parts.flatMap((part) => layOut(part, { ...options, colWidths }).lines);
}

export function wrap(text: string, width: number): string[] {
  return columns([[text]], { colWidths: [width], wordWrap: true });
}

/** Words as a POSIX shell would read them back. */
export function shellWords(words: readonly string[]): string {
  return words
    .map((word) => (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}

const MOST_LISTED = 6;

/** The first few, and how many more there are. */
export function listed(items: readonly string[]): string {
  const rest = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(', ') + (rest > 0 ? ` and ${grouped(rest)} more` : '');
}

export function millions(instructions: number): string {
  return `${(instructions / 1e6).toFixed(1)} million instructions`;
}
