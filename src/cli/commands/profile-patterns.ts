import { SpeculaError } from '../../base/errors.js';
import { comparisonCaveats } from '../../report/terminal/comparison.js';
import { profileFlags, profileSummary } from '../../report/terminal/pattern-profile.js';
import { progressLine } from '../../report/terminal/study-progress.js';
import { type CompareOptions, studyCallbacksOf, studyRequestOf } from '../../study/options/compare.js';
import { profilePatterns } from '../../study/profile-patterns.js';
import {
  type Command,
  every,
  guestOptions,
  jsonOutput,
  latest,
  numberOf,
  RUN_FLAGS,
  text,
} from '../options/flags.js';
import { compareCommand } from './compare.js';

function rateOf(given: string | undefined): number | undefined {
  if (given === undefined) return undefined;
  const rate = /^\d+(\.\d+)?%?$/.test(given) ? Number.parseFloat(given) : Number.NaN;
  if (rate >= 1 && rate <= 100) return rate;
  throw new SpeculaError(`--rate must be a percentage from 1 to 100, such as 86, not "${given}".`);
}

export const profilePatternsCommand: Command = {
  usage: 'profile-patterns <programs..>',
  description: 'Find the outcome histories that SSg confidence should trust',
  positional: compareCommand.positional,
  flags: {
    rate: text('Percent right that a history must reach; the default is 86, or 65 under reissue', 'Profile:'),
    jobs: { ...compareCommand.flags.jobs, group: 'Profile:' },
    ...RUN_FLAGS,
  },
  examples: [
    [
      'specula profile-patterns lzw lisp --value last --limit 1M',
      'Print the flags that give the predictor those histories',
    ],
  ],
  async run(flags, channels) {
    const { terminal, log } = channels;
    const programs = every(flags, 'programs');
    const output = jsonOutput(flags, programs);
    const options: CompareOptions = {
      ...guestOptions(flags, channels),
      programs,
      jobs: numberOf(flags, 'jobs'),
      onProgress: (progress) => terminal.progress(() => progressLine(progress)),
    };
    const rate = rateOf(latest(flags, 'rate'));
    const profile = await profilePatterns(studyRequestOf(options), rate, studyCallbacksOf(options));

    terminal.say(profileSummary(profile));
    try {
      output?.writeJson(profile);
    } finally {
      if (!output?.isStdout) terminal.print(profileFlags(profile));
    }
    for (const caveat of comparisonCaveats(profile)) log.write('warn', caveat);
    return profile.runs.find(({ exitCode }) => exitCode !== 0)?.exitCode ?? 0;
  },
};
