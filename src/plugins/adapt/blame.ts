/** Messages that point into a plug-in's own files. */
import { SourceMap } from 'node:module';
import { dirname, join } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { requireLate } from '../../host/package-files.js';
import { unguardedColumn } from '../load/loop-guard.js';
import type { PluginSource } from '../load/source.js';

/** What stack traces call a bundle. */
export const SCRIPT_NAME = 'specula-plug-in';

/** A plug-in has broken a rule. Whoever called it adds its name, and the place. */
export class Misuse extends Error {
  /** `culprit` is a function of the plug-in's, or an error made within it, if this one's stack will not do. */
  constructor(
    message: string,
    readonly culprit?: unknown,
  ) {
    super(message);
  }
}

export const nodeUtil = (): typeof import('node:util') => requireLate('node:util');

/** Any value, briefly. */
export function shown(value: unknown): string {
  const options = { depth: 0, breakLength: Infinity, maxArrayLength: 4, maxStringLength: 80 };
  return nodeUtil().inspect(value, options);
}

/** Lines and columns in the bundle, from 0, the innermost first. */
function positionsOf({ code }: PluginSource, culprit: unknown): [number, number][] {
  if (typeof culprit === 'function') {
    const offset = code.indexOf(Function.prototype.toString.call(culprit));
    const lines = code.slice(0, offset).split('\n');
    return offset < 0 ? [] : [[lines.length - 1, lines[lines.length - 1].length]];
  }
  const stack = nodeUtil().types.isNativeError(culprit) ? String(culprit.stack) : '';
  const frames = stack.matchAll(new RegExp(`${SCRIPT_NAME}:(\\d+):(\\d+)`, 'g'));
  return [...frames].map(([, line, column]) => [Number(line) - 1, Number(column) - 1]);
}

/** As `mine.ts:12:5`. The bundler's own helpers have no place. */
function placeOf(source: PluginSource, culprits: readonly unknown[]): string | undefined {
  const map = new SourceMap(JSON.parse(source.sourceMap));
  for (const [line, column] of culprits.flatMap((culprit) => positionsOf(source, culprit))) {
    const entry = map.findEntry(line, unguardedColumn(source.insertions, line, column));
    if (!('originalSource' in entry) || entry.originalSource === undefined) continue;
    const file = join(dirname(source.path), entry.originalSource);
    return `${file}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }
  return undefined;
}

function reasonFor(thrown: unknown): string {
  if (!nodeUtil().types.isNativeError(thrown)) return `it threw ${shown(thrown)}`;
  return thrown.name === 'Error' ? String(thrown.message) : `${thrown.name}: ${thrown.message}`;
}

/** `during` is as in "in predict". `called` is the plug-in's function that was running, if one was. */
export function blame(source: PluginSource, during: string, thrown: unknown, called?: unknown): SpeculaError {
  const place = placeOf(source, [thrown instanceof Misuse ? thrown.culprit : undefined, thrown, called]);
  const reason = reasonFor(thrown).replace(/\s*\n\s*/g, ' ');
  const ending = /[.?!]$/.test(reason) ? '' : '.';
  return new SpeculaError(
    printable(
      `the plug-in ${source.name} failed ${during}${place ? `, at ${place}` : ''}: ${reason}${ending}`,
    ),
  );
}

/** A whole number as an int32. NaN, undefined and the like would otherwise pass for 0. */
export function int32Of(value: unknown, what: string): number {
  if (Number.isSafeInteger(value)) return (value as number) | 0;
  const hint =
    typeof value === 'bigint'
      ? 'Convert it with Number(BigInt.asIntN(32, x))'
      : 'Look for an index out of bounds, a missing argument, or a product that needs Math.imul';
  throw new Misuse(`${what} must be a whole number below 2^53, not ${shown(value)}. ${hint}`);
}
