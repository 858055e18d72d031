import { SpeculaError } from '../../base/errors.js';
import { packageVersion } from '../../host/package-files.js';
import { progressLine, runList } from '../../report/terminal/study-progress.js';
import { inputsOfStudy } from '../../study/design/programs.js';
import { type AnyCompareOptions, studyCallbacksOf, studyRequestOf } from '../../study/options/compare.js';
import { PlannedComparison } from '../../study/runs/planned-comparison.js';
import { type Command, every, guestOptions, RUN_FLAGS } from '../options/flags.js';
import { REPORT_FLAGS, Reports } from '../options/report.js';
import { SAMPLE_FLAGS, sampleOptions } from '../options/sample.js';
import { STUDY_FLAGS, studyOptions } from '../options/study.js';

export const compareCommand: Command = {
  usage: 'compare <programs..>',
  description: 'Simulate programs over a cross product of settings, or run a study file',
  positional: [
    'programs',
    "ELF or source files, bundled programs' names, suite:debian, suite:wide or suite:FILE; or one study file",
  ],
  flags: { ...STUDY_FLAGS, ...RUN_FLAGS, ...REPORT_FLAGS, ...SAMPLE_FLAGS },
  examples: [
    [
      'specula compare lzw lisp --vary value=none,last --vary recovery=squash,reissue',
      'Four machines, against the first',
    ],
    [
      'specula compare sheet --limit 1M --vary dependence=oracle,all --html all.html',
      'Every dependence predictor, with charts',
    ],
    ['specula compare study.toml --versus value=none', "Each value predictor's gain, with all else the same"],
    ['specula compare study.toml --dry-run', 'Check a study file, and list its runs'],
  ],
  async run(flags, channels) {
    const { terminal, log } = channels;
    const options: AnyCompareOptions = {
      ...guestOptions(flags, channels),
      ...studyOptions(flags),
      sample: sampleOptions(flags),
      onProgress: (progress) => terminal.progress(() => progressLine(progress)),
    };
    const request = studyRequestOf(options, { keepsRuns: true });
    if (flags['profile-top'] !== undefined && !request.profile)
      throw new SpeculaError('--profile-top does nothing alone. Add --profile.');
    const given = every(flags, 'programs');
    const reports = new Reports(flags, [...given, ...inputsOfStudy(request)]);
    log.write('info', `comparing on ${given.join(', ')}`, { programs: given, vary: options.vary });
    const callbacks = studyCallbacksOf(options, (message) => log.tell(message));
    const planned = await PlannedComparison.of(request, callbacks);

    if (request.profile && planned.points.length === 1)
      log.write(
        'warn',
        'one point has no changes to list, so only --json has the profiles. Add --vary, or use "specula run --profile"',
      );

    const runs = planned.list();
    reports.checkRoomFor(runs.length);
    if (flags['dry-run']) {
      terminal.print(runList(runs));
      return 0;
    }
    const stored = runs.filter(({ state }) => state === 'stored').length;
    const news = `${stored} of ${runs.length} runs are in the store, ${planned.store?.folder}`;
    // A script that compares without a study file gets a quiet stderr.
    if (stored > 0 && (options.study !== undefined || terminal.showsProgress)) log.tell(news);
    else if (stored > 0) log.write('info', news);

    const comparison = await planned.run();
    const host = { version: packageVersion(), command: process.argv.slice(2), study: request.text };
    return reports.deliver({ ...comparison, host }, channels);
  },
};
