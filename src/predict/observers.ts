/** The `observers` setting: predictors that are scored but never used, as in `value=last address=stride,entries=512`. */
import { z } from 'zod';
import { SpeculaError } from '../base/errors.js';
import { selectInline, unusedInline } from '../base/inline-selection.js';
import type { Mechanism, Selection, Setting } from '../base/setting.js';
import type { DataKind } from './data-contract.js';
import { DATA_KINDS } from './data-contract.js';

export const OBSERVERS: Setting<string> = {
  schema: () => z.union([z.string(), z.array(z.string()).transform((items) => items.join(' '))]),
  default: '',
  range: 'a list of KIND=NAME,PARAMETER=VALUE,... with spaces between them',
  help: 'Address, value and renaming predictors that predict and train, and whose predictions are only counted',
};

const kindOf = (label: string): DataKind | undefined =>
  DATA_KINDS.find((kind) => label.startsWith(`${kind}=`));

export const observerLabels = (list: string): string[] => list.split(/\s+/).filter(Boolean);

/** Those that have a kind, unchecked. */
export function namedObservers(list: string): { kind: DataKind; name: string; assignments: string[] }[] {
  return observerLabels(list).flatMap((label) => {
    const kind = kindOf(label);
    if (!kind) return [];
    const [name, ...assignments] = label.slice(kind.length + 1).split(',');
    return { kind, name, assignments };
  });
}

export function parseObservers(
  list: string,
  mechanisms: Record<DataKind, readonly Mechanism<unknown, never>[]>,
  reissues: boolean,
): { kind: DataKind; selection: Selection; warnings: string[] }[] {
  return observerLabels(list).map((label) => {
    const kind = kindOf(label);
    if (!kind) {
      throw new SpeculaError(
        `the observer "${label}" must start with address=, value= or renaming=, as in value=stride,entries=512.`,
      );
    }
    try {
      const choices = mechanisms[kind].filter(({ name }) => name !== 'none');
      const words = label.slice(kind.length + 1).split(',');
      const selection = selectInline(`${kind} predictor`, choices, words, reissues);
      const [chosen] = choices.filter(({ name }) => name === selection.name);
      const warnings = unusedInline(chosen, words, selection, reissues).map(
        (warning) => `in the observer "${label}": ${warning}`,
      );
      return { kind, selection, warnings };
    } catch (error) {
      throw error instanceof SpeculaError
        ? new SpeculaError(`in the observer "${label}": ${error.message}`)
        : error;
    }
  });
}
