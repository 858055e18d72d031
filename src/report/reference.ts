/** The manual's page of settings, from the schema. `make docs` writes it. */
import type { Setting } from '../base/setting.js';
import { FIXED_SETTINGS, MECHANISM_KINDS } from '../study/config/schema.js';

function table(settings: readonly (readonly [string, Setting])[]): string[] {
  if (settings.length === 0) return [];
  const rows = settings.map(([key, { default: initial, reissueDefault, range, help }]) => {
    const shown = reissueDefault === undefined ? initial : `${initial}; ${reissueDefault} under reissue`;
    return `| \`${key}\` | ${shown} | ${range.replace(/^a (whole number|size) from |^one of | \(.*/g, '')} | ${help} |`;
  });
  return ['| Key | Default | Range | Meaning |', '|---|---|---|---|', ...rows, ''];
}

export function settingsReference(): string {
  const sectionOf = (key: string): string => key.split('.')[0];
  const sections = [...new Set([...FIXED_SETTINGS.keys()].map(sectionOf))];
  const fixed = sections.flatMap((section) => [
    `## ${section}`,
    '',
    ...table([...FIXED_SETTINGS].filter(([key]) => sectionOf(key) === section)),
  ]);
  const mechanisms = [...MECHANISM_KINDS].flatMap(([kind, { choices }]) => [
    `## ${kind}`,
    '',
    ...choices.flatMap(({ name, description, paper, parameters }, index) => [
      `### ${kind} = ${name}${index === 0 ? ' (default)' : ''}`,
      '',
      `${description}.${paper ? ` ${paper}.` : ''}`,
      '',
      ...table(Object.entries(parameters).map(([parameter, setting]) => [`${kind}.${parameter}`, setting])),
    ]),
  ]);
  return [
    '# Settings',
    '',
    '`make docs` writes this page from the schema. The defaults are the `default` machine.',
    '[Usage](usage.md#machines) says how to set them, and [the model](model.md) how they fit together.',
    '',
    ...mechanisms,
    ...fixed,
  ].join('\n');
}
