/** The manual's page of statistics, from the result's schema. `make docs` writes it. */
import { FUNCTION_SCHEMA, PROFILE_SCHEMA } from './profile-schema.js';
import { ABOUT, type Group, RESULT_SCHEMA } from './result-schema.js';

/** Fields that mean the same stand together. */
function namesByMeaning(group: Group): [string[], string | Group][] {
  const entries = Object.entries(group);
  return [...new Set(Object.values(group))].map((meaning) => [
    entries.filter(([, other]) => other === meaning).map(([name]) => name),
    meaning,
  ]);
}

function rows(group: Group, prefix = ''): string[] {
  return namesByMeaning(group).flatMap(([names, meaning]) => {
    const row = (text: string): string =>
      `| ${names.map((name) => `\`${prefix}${name}\``).join(', ')} | ${text} |`;
    if (typeof meaning === 'string') return row(meaning);
    const inner = rows(meaning, `${prefix}${names.length > 1 ? `{${names.join(',')}}` : names[0]}.`);
    return meaning[ABOUT] ? [row(meaning[ABOUT]), ...inner] : inner;
  });
}

function section(title: string, group: Group): string[] {
  const lead = group[ABOUT] ? [group[ABOUT], ''] : [];
  return [`## ${title}`, '', ...lead, '| Field | Meaning |', '|---|---|', ...rows(group), ''];
}

export function statisticsReference(): string {
  const schema: Group = RESULT_SCHEMA;
  const plain = Object.fromEntries(
    Object.entries(schema).filter(([, meaning]) => typeof meaning === 'string'),
  );
  return [
    '# Statistics',
    '',
    'This page defines every field of [a result](../results.md). `make docs` writes it from the source.',
    '',
    'The counts cover only the measured instructions, which are those after `--from`, `--skip` and `--warmup`.',
    'If the guest marks a [region of interest](../results.md#regions-of-interest), they cover that region.',
    '',
    ...section('The run', plain),
    ...namesByMeaning(schema).flatMap(([names, meaning]) =>
      typeof meaning === 'string' ? [] : section(names.join(', '), meaning),
    ),
    ...section('profile.loads', PROFILE_SCHEMA),
    ...section('profile.functions', FUNCTION_SCHEMA),
  ].join('\n');
}
