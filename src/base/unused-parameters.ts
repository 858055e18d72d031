/** How a mechanism tells which of its parameters have no effect, so that a user who sets one is warned. */
import type { SettingValue } from './setting.js';

type Values = Record<string, SettingValue>;

/** The `parameters` have an effect only if `holds` accepts the value of `on`, or there is no `on`. */
export interface Condition {
  readonly parameters: readonly string[];
  readonly on: string;
  holds(value: SettingValue): boolean;
}

export function onlyIf(on: string, values: readonly SettingValue[], ...parameters: string[]): Condition {
  return { parameters, on, holds: (value) => values.includes(value) };
}

export function unless(on: string, ignoring: SettingValue, ...parameters: string[]): Condition {
  return { parameters, on, holds: (value) => value !== ignoring };
}

export interface UnusedParameters {
  readonly conditions?: readonly Condition[];
  /** Decides in place of the conditions, for a mechanism that hands its parameters on to others. */
  disabledBy?(parameter: string, values: Values, reissues: boolean): string | undefined;
  /** Warnings of unused parameters that are set within another parameter's value, as a component's are. */
  unusedWithin?(values: Values, reissues: boolean): string[];
}

/** The other parameter whose value leaves this one with no effect, if there is one. */
export function disabledBy(
  mechanism: UnusedParameters,
  parameter: string,
  values: Values,
  reissues: boolean,
): string | undefined {
  if (mechanism.disabledBy) return mechanism.disabledBy(parameter, values, reissues);
  return mechanism.conditions?.find(
    ({ parameters, on, holds }) => parameters.includes(parameter) && on in values && !holds(values[on]),
  )?.on;
}
