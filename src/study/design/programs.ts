/** Loads the programs of a comparison. */
import { resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { firstRepeat } from '../../base/lists.js';
import { loadAndRestore } from '../../run/checkpoint/restore.js';
import { profiled, type Workload } from '../../workload/job.js';
import { inputsOf } from '../../workload/suite/selection.js';
import type { StudyRequest } from './request.js';

/** Reports and `--against` know a study's programs by their names. */
function checkNames(workloads: readonly Workload[]): void {
  const names = workloads.map(({ job }) => job.program.name);
  const twin = firstRepeat(names);
  if (twin !== undefined) {
    throw new SpeculaError(
      `two of the study's programs are named "${twin}". Give one another name, as in { name = "${twin}-2", program = "..." }.`,
    );
  }
}

export async function loadPrograms(
  { programs, sample, profile, text }: StudyRequest,
  warn: (message: string) => void,
): Promise<Workload[]> {
  const purpose = { command: 'compare', isSampled: sample !== undefined } as const;
  const workloads: Workload[] = [];
  for (const spec of programs) workloads.push(...(await loadAndRestore(spec, purpose, warn)));
  if (text !== undefined) checkNames(workloads);
  return profile ? workloads.map((each) => ({ ...each, job: profiled(each.job, warn) })) : workloads;
}

/** The files that the comparison is known to read, which no output may replace. */
export function inputsOfStudy({ programs, space }: StudyRequest): string[] {
  const machines = [...space.common, ...space.configurations].map(
    ({ machine, origin }) => [machine, origin] as const,
  );
  const varied = space.axes.flatMap(({ steps, origin }) =>
    steps.flat().map((value) => [String(value), origin] as const),
  );
  return [
    ...inputsOf(programs.map(({ program }) => program)),
    ...programs.flatMap(({ stdin, restore }) => [stdin ?? [], restore ?? []].flat()),
    ...[...machines, ...varied].flatMap(([path, { folder }]) =>
      path === undefined ? [] : resolve(folder, path),
    ),
  ];
}
