import { SpeculaError } from '../../base/errors.js';
import { parseVersus } from '../../study/design/versus.js';
import { paired } from '../../study/paired.js';
import { readResults } from '../../study/results-file.js';
import { type Command, text } from '../options/flags.js';
import { PROFILE_TOP_HELP } from '../options/insight.js';
import { REPORT_FLAGS, Reports } from '../options/report.js';
import { VERSUS_HELP, versusOf } from '../options/study.js';

export const reportCommand: Command = {
  usage: 'report <results>',
  description: 'Draw tables and charts from stored results, without simulating',
  positional: ['results', 'A file that compare or run wrote with --json'],
  needs: 'a file of results',
  flags: {
    json: text('Write the results again, as a comparison; - for stdout', 'Reports:'),
    versus: text(VERSUS_HELP, 'Reports:'),
    'profile-top': text(PROFILE_TOP_HELP, 'Reports:'),
    ...REPORT_FLAGS,
  },
  examples: [
    ['specula report results.json --html results.html', 'Draw the charts'],
    [
      'specula report results.json --against baseline.json --tolerance 1%',
      'Fail if cycles have grown by more than 1%',
    ],
  ],
  run(flags, channels) {
    const path = String(flags.results);
    const versus = versusOf(flags);
    const stored = readResults(path);
    if (flags['profile-top'] !== undefined && !stored.runs.some((run) => 'profile' in run))
      throw new SpeculaError(
        '--profile-top needs profiles, and these results have none. Compare again with --profile.',
      );
    const comparison = versus ? paired(stored, parseVersus(versus)) : stored;
    return new Reports(flags, [path]).deliver(comparison, channels);
  },
};
