/** Loads a design's programs. */
import { resolve } from 'node:path';
import { SpeculaError } from '../../base/errors.js';
import { firstRepeat } from '../../base/lists.js';
import { isOwnInput } from '../../run/steps/host-console.js';
import { inputsOf } from '../../workload/suite/selection.js';
import { oneCheckpointOnly, readInput, type Workload, WorkloadLoader } from '../../workload/load.js';
import type { Design } from '../options/compare.js';
import type { ProgramEntry } from '../options/study-file.js';

function adapted(
  workloads: readonly Workload[],
  { program, name, stdin, options }: ProgramEntry,
): Workload[] {
  if (workloads.length > 1 && (name ?? stdin) !== undefined)
    throw new SpeculaError(
      `${program} is a whole suite, whose programs have their own names and input. Name one.`,
    );
  return workloads.map(({ job, stdin: own }) => ({
    job: { ...job, program: { ...job.program, name: name ?? job.program.name } },
    stdin: stdin === undefined || isOwnInput(options.stdin) ? own : readInput(stdin),
  }));
}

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
  { programs, sample, text }: Design,
  warn: (message: string) => void,
): Promise<Workload[]> {
  const isStudy = text !== undefined;
  if (!isStudy && programs.length > 1 && programs[0].options.restore !== undefined) throw oneCheckpointOnly();
  const workloads: Workload[] = [];
  for (const entry of programs) {
    const loader = new WorkloadLoader('compare', { ...entry.options, sample }, warn);
    workloads.push(...adapted(await loader.load(entry.program), entry));
  }
  if (isStudy) checkNames(workloads);
  return workloads;
}

/** The files that the design is known to read, which no output may replace. */
export function inputsOfDesign({ programs, space }: Design): string[] {
  const machines = [...space.common, ...space.configurations].map(
    ({ machine, origin }) => [machine, origin] as const,
  );
  const varied = space.axes.flatMap(({ values, origin }) =>
    values.map((value) => [String(value), origin] as const),
  );
  return [
    ...inputsOf(programs.map(({ program }) => program)),
    ...programs.flatMap(({ stdin, options }) => [stdin ?? [], options.restore ?? []].flat()),
    ...[...machines, ...varied].flatMap(([path, { folder }]) =>
      path === undefined ? [] : resolve(folder, path),
    ),
  ];
}
