/** The flags that say how and where a comparison runs, and their translation into the library's options. */
import type { Options } from 'yargs';
import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import type { CompareOptions } from '../../study/options/compare.js';
import { EXECUTORS } from '../../study/options/slurm.js';
import { isStudyFile } from '../../study/options/study-file.js';
import { every, type Flags, latest, numberOf, splitAssignment, text } from './flags.js';
import { isOn, PROFILE_TOP_HELP } from './insight.js';

const GROUP = 'Comparison:';
const SLURM = 'Slurm:';

export const EXECUTION_FLAGS: Record<string, Options> = {
  jobs: text('Runs at a time; the default is one for each core', GROUP),
  'dry-run': {
    type: 'boolean',
    describe: 'Check everything and list the runs, but simulate none',
    group: GROUP,
  },
  store: text("The folder that keeps finished runs; the default is in the user's cache", GROUP),
  'no-store': { type: 'boolean', describe: 'Simulate every run, and keep none', group: GROUP },
  executor: text('local, or slurm: submit the runs as job arrays', GROUP),
  'slurm-partition': text('The partition to run in', SLURM),
  'slurm-time': text('The time limit of each task, such as 30 or 2:00:00', SLURM),
  'slurm-memory': text('The memory of each task, such as 4G', SLURM),
  'slurm-option': text('More for sbatch, as in --slurm-option=--account=lab; may be repeated', SLURM),
};

export const VERSUS_HELP =
  'KEY=VALUE: give each speedup over the point that has this value and is otherwise the same; may be repeated';

export const versusOf = (flags: Flags): string[] | undefined =>
  flags.versus === undefined ? undefined : every(flags, 'versus');

export const STUDY_FLAGS: Record<string, Options> = {
  vary: text(
    'KEY=A,B,C: values to try, the first being the baseline, ranges such as 1..8, or "all" predictors. KEY+KEY varies keys together; may be repeated',
    GROUP,
  ),
  versus: text(VERSUS_HELP, GROUP),
  profile: {
    type: 'boolean',
    describe: 'List the functions and loads whose cycles changed most from each reference',
    group: GROUP,
  },
  'profile-top': text(PROFILE_TOP_HELP, GROUP),
  ...EXECUTION_FLAGS,
};

function varied(flags: Flags): Record<string, string[]> {
  const vary = new Map<string, string[]>();
  for (const item of every(flags, 'vary')) {
    const [key, values] = splitAssignment('vary', item, 'value=none,last,stride');
    if (vary.has(key)) throw new SpeculaError(`${key} is varied twice. Give all its values in one --vary.`);
    vary.set(
      key,
      values.split(',').map((value) => value.trim()),
    );
  }
  return Object.fromEntries(vary);
}

function storeOf(flags: Flags): string | false | undefined {
  const folder = latest(flags, 'store');
  if (!flags['no-store']) return folder;
  if (folder !== undefined) throw new SpeculaError('--store and --no-store disagree. Drop one.');
  return false;
}

function executorOf(flags: Flags): CompareOptions['executor'] {
  const given = latest(flags, 'executor');
  const executor = EXECUTORS.find((name) => name === given);
  if (given !== undefined && !executor) throw new SpeculaError(unknownName('executor', given, EXECUTORS));
  return executor;
}

export function executionOptions(flags: Flags): CompareOptions {
  return {
    jobs: numberOf(flags, 'jobs'),
    store: storeOf(flags),
    executor: executorOf(flags),
    slurm: {
      partition: latest(flags, 'slurm-partition'),
      time: latest(flags, 'slurm-time'),
      memory: latest(flags, 'slurm-memory'),
      options: flags['slurm-option'] === undefined ? undefined : every(flags, 'slurm-option'),
    },
  };
}

export function studyOptions(flags: Flags): CompareOptions {
  const given = every(flags, 'programs');
  const study = given.find(isStudyFile);
  return {
    study,
    programs: given.filter((_, index) => study === undefined || index !== given.indexOf(study)),
    vary: varied(flags),
    versus: versusOf(flags),
    profile: flags.profile === undefined ? undefined : isOn(flags, 'profile'),
    ...executionOptions(flags),
  };
}
