/** What the user may say to Slurm, and the same as arguments of `sbatch`. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { overlayDefined } from '../../base/overlay.js';
import { type Keys, parseKeys } from '../../host/text/file-keys.js';

export const EXECUTORS = ['local', 'slurm'] as const;
export type Executor = (typeof EXECUTORS)[number];

/** Each is for one task. Whatever is left out is the site's default. */
export interface SlurmOptions {
  partition?: string;
  /** Minutes, or in Slurm's notation, such as `2:00:00`. */
  time?: string | number;
  /** Megabytes, or with a unit, such as `4G`. */
  memory?: string | number;
  /** More for `sbatch`, such as `--account=lab`. */
  options?: readonly string[];
}

const TIME = /^((\d+-)?\d+(:\d+){0,2}|unlimited|infinite)$/i;
const MEMORY = /^(\d+) ?(?:([KMGT])(?:i?B)?)?$/i;
const OPTION = /^--([a-z][a-z-]*)(?:(?:=| +)(\P{Cc}*))?$/u;
/** Specula finds its tasks again by what it gives for these, or waits for tasks that they would hide or prevent. */
const RESERVED =
  'array chdir clusters dependency error job-name output parsable quiet test-only wait wrap'.split(' ');

function keys(): Keys {
  const matching = (pattern: RegExp): z.ZodType =>
    z.union([z.string(), z.number()]).refine((value) => pattern.test(String(value)));
  return {
    partition: [
      z
        .string()
        .regex(/^[^\s\p{Cc}]+$/u)
        .optional(),
      "a partition's name",
    ],
    time: [matching(TIME).optional(), 'minutes, or a time in quotes, such as "2:00:00" or "1-12"'],
    memory: [matching(MEMORY).optional(), 'a size such as "4G" or "800M"'],
    options: [
      z.array(z.string().regex(OPTION)).optional(),
      'options of sbatch in their long form, such as "--account=lab"',
    ],
  };
}

export function checkSlurmOptions(given: SlurmOptions): void {
  parseKeys({ ...given }, keys(), (message) => {
    throw new SpeculaError(message.startsWith('unknown') ? message : `Slurm's ${message}`);
  });
  const taken = given.options?.find((option) => RESERVED.includes(OPTION.exec(option)?.[1] ?? ''));
  if (taken) throw new SpeculaError(`Specula cannot follow tasks that are submitted with ${taken}. Drop it.`);
}

/** The caller's win over the study file's, and their `options` add up. */
export function sbatchArguments(ofStudy: SlurmOptions, given: SlurmOptions): string[] {
  const { partition, time, memory } = overlayDefined(ofStudy, given);
  const options = [...(ofStudy.options ?? []), ...(given.options ?? [])];
  return [
    ...(partition === undefined ? [] : [`--partition=${partition}`]),
    ...(time === undefined ? [] : [`--time=${time}`]),
    ...(memory === undefined ? [] : [`--mem=${String(memory).replace(MEMORY, '$1$2').toUpperCase()}`]),
    ...options.map((option) => option.replace(/^([a-z-]+) +/, '$1=')),
  ];
}
