/** A mechanism that is named, with its parameters, inside the value of another setting. */
import { SpeculaError } from './errors.js';
import type { Selection, Settings, SettingValue } from './setting.js';
import { didYouMean, unknownName } from './suggest.js';
import { disabledBy, type UnusedParameters } from './unused-parameters.js';

interface Choice extends UnusedParameters {
  readonly name: string;
  readonly parameters: Settings;
  readonly isPlugin?: boolean;
  conflict?(parameters: Record<string, SettingValue>, reissues: boolean): string | undefined;
}

/**
 * Checks a name and its `KEY=VALUE`s. A parameter that they leave out comes from `inherited`, or else is its
 * default. The error says what is wrong, and leaves it to the caller to say where.
 */
export function selectInline(
  noun: string,
  choices: readonly Choice[],
  [name, ...assignments]: readonly string[],
  reissues: boolean,
  inherited: Record<string, SettingValue> = {},
): Selection {
  const chosen = choices.find((choice) => choice.name === name);
  if (!chosen)
    throw new SpeculaError(
      unknownName(
        noun,
        name,
        choices.map((choice) => choice.name),
      ),
    );
  const selection: Selection = { name };
  for (const [key, setting] of Object.entries(chosen.parameters))
    selection[key] = inherited[key] ?? (reissues ? setting.reissueDefault : undefined) ?? setting.default;

  for (const assignment of assignments) {
    const [, key, value] = /^([^=]*)=?(.*)$/s.exec(assignment) ?? [];
    if (!Object.hasOwn(chosen.parameters, key)) {
      const keys = Object.keys(chosen.parameters);
      const remedy = chosen.isPlugin ? `It has: ${keys.join(', ')}.` : '"specula list" gives its parameters.';
      throw new SpeculaError(`${name} has no parameter "${key}".${didYouMean(key, keys)} ${remedy}`);
    }
    const { schema, range } = chosen.parameters[key];
    const parsed = schema().safeParse(value);
    if (!parsed.success) throw new SpeculaError(`${key} must be ${range}, not "${value}".`);
    selection[key] = parsed.data;
  }
  const conflict = chosen.conflict?.(selection, reissues);
  if (conflict) throw new SpeculaError(`${conflict}.`);
  return selection;
}

/** The keys that a name's `KEY=VALUE`s set. */
export const keysInline = ([, ...assignments]: readonly string[]): string[] =>
  assignments.map((assignment) => assignment.split('=')[0]);

/** A warning for each of them that has no effect. `selection` is what `selectInline` made of the words. */
export function unusedInline(
  chosen: UnusedParameters,
  words: readonly string[],
  selection: Selection,
  reissues: boolean,
): string[] {
  const own = keysInline(words).flatMap((key) => {
    const cause = disabledBy(chosen, key, selection, reissues);
    return cause ? `${key} has no effect with ${cause} = ${selection[cause]}` : [];
  });
  return [...own, ...(chosen.unusedWithin?.(selection, reissues) ?? [])];
}
