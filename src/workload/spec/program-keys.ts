/** The keys that describe a program, which suite files and study files share. */
import { resolve } from 'node:path';
import { z } from 'zod';
import { parseCount } from '../../base/quantity.js';
import type { Key, Keys } from '../../host/text/file-keys.js';
import { isTable, type Table } from '../../host/text/table-file.js';
import { bySliceCount, LEAST_COUNTS } from '../slice.js';
import type { GuestSpec } from './spec.js';

const STUDY_KEYS = [
  'title',
  'machine',
  'set',
  'configurations',
  'vary',
  'baseline',
  'versus',
  'sample',
  'slurm',
];

/** A suite has only tables of programs. A study may name them, and says what to run them on. */
export const isStudyTable = (table: Table): boolean =>
  Object.entries(table).some(([key, value]) =>
    // A key in the wrong case is then refused as such, and not the file as being of no kind.
    key.toLowerCase() === 'programs'
      ? [value].flat().some((entry) => typeof entry === 'string')
      : STUDY_KEYS.includes(key.toLowerCase()),
  );

export function commonKeys(): Record<'name' | 'description' | 'path', Key> & {
  table: z.ZodType;
  ofProgram: Keys;
} {
  const text = z.string().refine((value) => !value.includes('\0'));
  const filled = text.refine((value) => value.trim() !== '');
  const path: Key = [filled, 'a path in quotes'];
  const count = (least: number): Key => [
    z
      .union([z.number(), z.string()])
      .transform((value) => parseCount(String(value)) ?? -1)
      .refine((value) => value >= least),
    `a whole number of instructions from ${least} up, such as 5000 or "100M"`,
  ];
  return {
    name: [z.string().regex(/^[^/\p{Cc}]+$/u), 'text in quotes, without "/"'],
    description: [text, 'text in quotes'],
    path,
    table: z.custom(isTable),
    ofProgram: {
      program: [filled, "a path or a bundled program's name, in quotes"],
      // A number would lose its spelling: 1.0 would reach the guest as 1.
      args: [z.array(text), 'a list with each argument in quotes, such as ["-n", "10"]'],
      stdin: path,
      folder: path,
      allow: [z.array(filled), 'a list of paths, such as ["data"]'],
      sysroot: path,
      from: [filled, 'a symbol or "m5:roi", in quotes'],
      ...bySliceCount((name) => count(LEAST_COUNTS[name])),
    },
  };
}

/** The same, with the paths made absolute. `home` is the folder of the file that gave them. */
export function locatePaths<Spec extends GuestSpec>(spec: Spec, home: string): Spec {
  const located = (path: string | null | undefined): string | undefined =>
    path ? resolve(home, path) : undefined;
  return {
    ...spec,
    stdin: located(spec.stdin),
    folder: located(spec.folder),
    allow: spec.allow?.map((path) => resolve(home, path)),
    sysroot: located(spec.sysroot),
    restore: located(spec.restore),
  };
}
