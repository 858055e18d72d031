/** The manual's page of settings, from the schema. `make docs` writes it. */
import type { Setting } from '../../base/setting.js';
import { type AnyMechanism, FIXED_SETTINGS, MECHANISM_KINDS } from '../../config/schema.js';

const shownDefault = ({ default: initial, reissueDefault }: Setting): string =>
  reissueDefault === undefined ? String(initial) : `${initial}; ${reissueDefault} under reissue`;

function table(settings: readonly (readonly [string, Setting])[]): string[] {
  if (settings.length === 0) return [];
  const rows = settings.map(([key, setting]) => {
    const range = setting.range.replace(/^a (whole number|size) from |^one of | \(.*/g, '');
    return `| \`${key}\` | ${shownDefault(setting)} | ${range} | ${setting.help} |`;
  });
  return ['| Key | Default | Range | Meaning |', '|---|---|---|---|', ...rows, ''];
}

/** So many mechanisms of a kind, and more, share a parameter's row. */
const SHARERS = 4;

const SHARED_LEAD =
  'Several of the choices below share these parameters. Each choice names the ones that it has, and gives its own default in brackets where that differs.';

const meaningOf = (name: string, { range, help }: Setting): string => [name, range, help].join('\n');

/** By meaning: each parameter that many have, as the first of them has it. */
function sharedParameters(choices: readonly AnyMechanism[]): Map<string, [string, Setting]> {
  const all = choices.flatMap(({ parameters }) => Object.entries(parameters));
  const shared = new Map<string, [string, Setting]>();
  for (const entry of all) {
    const meaning = meaningOf(...entry);
    const sharers = all.filter((other) => meaningOf(...other) === meaning);
    if (sharers.length >= SHARERS && !shared.has(meaning)) shared.set(meaning, entry);
  }
  return shared;
}

function kindSection(kind: string, choices: readonly AnyMechanism[]): string[] {
  const shared = sharedParameters(choices);
  const keyed = ([name, setting]: [string, Setting]): [string, Setting] => [`${kind}.${name}`, setting];
  const mechanisms = choices.flatMap(({ name, description, paper, parameters }, index) => {
    const entries = Object.entries(parameters);
    const takes = entries.flatMap(([parameter, setting]) => {
      const usual = shared.get(meaningOf(parameter, setting))?.[1];
      if (usual === undefined) return [];
      const initial = shownDefault(setting);
      return `\`${parameter}\`${initial === shownDefault(usual) ? '' : ` (${initial})`}`;
    });
    return [
      `### ${kind} = ${name}${index === 0 ? ' (default)' : ''}`,
      '',
      `${description}.${paper ? ` ${paper}.` : ''}`,
      '',
      ...table(entries.filter((entry) => !shared.has(meaningOf(...entry))).map(keyed)),
      ...(takes.length > 0 ? [`Shared: ${takes.join(', ')}.`, ''] : []),
    ];
  });
  const lead = shared.size > 0 ? [SHARED_LEAD, ''] : [];
  return [`## ${kind}`, '', ...lead, ...table([...shared.values()].map(keyed)), ...mechanisms];
}

export function settingsReference(): string {
  const sectionOf = (key: string): string => key.split('.')[0];
  const sections = [...new Set([...FIXED_SETTINGS.keys()].map(sectionOf))];
  const fixed = sections.flatMap((section) => [
    `## ${section}`,
    '',
    ...table([...FIXED_SETTINGS].filter(([key]) => sectionOf(key) === section)),
  ]);
  const mechanisms = [...MECHANISM_KINDS].flatMap(([kind, { choices }]) => kindSection(kind, choices));
  return [
    '# Settings',
    '',
    'This page lists every setting of the simulated machine. `make docs` writes it from the source.',
    'The defaults are those of the machine named `default`. [Usage](../usage.md#machines) says how to change',
    'a setting, and [the model](../model.md) explains how the parts fit together.',
    '',
    ...mechanisms,
    ...fixed,
  ].join('\n');
}
