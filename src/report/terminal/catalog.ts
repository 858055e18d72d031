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
    ...suites.map(({ name, ready, programs: members }) =>
      section(
        `Suite: specula compare suite:${name}, or run suite:${name}/NAME${ready ? '' : ' (after "make suite")'}`,
        members,
        width,
      ),
    ),
    section('Papers: specula reproduce NAME', papers, width),
  ].join('\n');
}
