import { SpeculaError } from '../../base/errors.js';
import { type CompareOptions, compare } from '../../study/compare.js';
import type { Comparison } from '../../study/comparison.js';
import type { TimedResult } from '../../study/sample/result.js';
import {
  type Command,
  every,
  type Flags,
  guestOptions,
  inputPaths,
  millions,
  RUN_FLAGS,
  splitAssignment,
  text,
} from '../options.js';
import { REPORT_FLAGS, Reports } from '../report-options.js';
import { numberOf, SAMPLE_FLAGS, sampleOptions } from '../sample-options.js';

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

export const compareCommand: Command = {
  usage: 'compare <programs..>',
  description: 'Simulate programs over a cross product of settings',
  positional: ['programs', "ELF or source files, bundled programs' names, suite:debian or suite:FILE"],
  flags: {
    vary: text(
      'KEY=A,B,C: values to try, the first being the baseline, or "all" predictors; may be repeated',
      'Comparison:',
    ),
    jobs: text('Runs at a time; the default is one for each core', 'Comparison:'),
    ...RUN_FLAGS,
    ...REPORT_FLAGS,
    ...SAMPLE_FLAGS,
  },
  example: 'specula compare lzw lisp --vary value=none,stride,hybrid --vary recovery=squash,reissue',
  async run(flags, channels) {
    const { terminal, log } = channels;
    const programs = every(flags, 'programs');

    const sample = sampleOptions(flags);
    const vary = varied(flags);
    const reports = new Reports(flags, inputPaths(flags, programs, vary.machine));
    log.write('info', `comparing on ${programs.join(', ')}`, { programs, vary });
    const options: CompareOptions = {
      ...guestOptions(flags, channels),
      programs,
      vary,
      jobs: numberOf(flags, 'jobs'),
      onProgress: ({ finished, runs, instructions }) =>
        terminal.progress(() => `${finished} of ${runs} runs done, ${millions(instructions)}`),
    };
    const comparison: Comparison<TimedResult> = await (sample
      ? compare({ ...options, sample })
      : compare(options));

    return reports.deliver(comparison, channels);
  },
};
