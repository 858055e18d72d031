import type { Catalog } from '../../study/catalog.js';
import { columns } from '../format.js';

const NAME_WIDTH = 18;

function section(
  title: string,
  items: readonly { name: string; description: string }[],
  width: number,
): string {
  const rows = items.map(({ name, description }) => [name, description]);
  const lines = columns(rows, {
    colWidths: [NAME_WIDTH, Math.max(20, width - NAME_WIDTH - 2)],
    wordWrap: true,
  });
  return `${title}\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

function withDetails({ name, description, paper, parameters }: Catalog['predictors'][number]) {
  const defaults = parameters.map((parameter) => `${parameter.name}=${parameter.default}`).join(' ');
  const lines = [description, paper && `Paper: ${paper}`, defaults && `Parameters: ${defaults}`];
  return { name, description: lines.filter(Boolean).join('\n') };
}

function suiteSections(
  { name, ready, programs, groups }: Catalog['suites'][number],
  width: number,
): string[] {
  const title = `Suite: specula compare suite:${name}, or run suite:${name}/NAME${ready ? '' : ' (after "make suite")'}`;
  const members = section(title, programs, width);
  if (groups.length === 0) return [members];
  const rows = groups.map((group) => ({ name: group.name, description: group.programs.join(', ') }));
  return [members, section(`Groups: specula compare suite:${name}/GROUP`, rows, width)];
}

export function catalogText(
  { predictors, machines, programs, suites, papers }: Catalog,
  width: number,
): string {
  const kinds = [...new Set(predictors.map(({ kind }) => kind))];
  return [
    ...kinds.map((kind) =>
      section(
        `--set ${kind}=NAME, and --set ${kind}.PARAMETER=VALUE`,
        predictors.filter((item) => item.kind === kind).map(withDetails),
        width,
      ),
    ),
    'Any address, value or renaming predictor can be an observer: --observe KIND=NAME,PARAMETER=VALUE\n',
    section('Machines: --machine NAME', machines, width),
    section('Programs: specula run NAME -- SIZE', programs, width),
    ...suites.flatMap((suite) => suiteSections(suite, width)),
    section('Papers: specula reproduce NAME', papers, width),
  ].join('\n');
}
