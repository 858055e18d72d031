/** The flags that look inside a run, and their translation into the library's options. */
import type { Options } from 'yargs';
import { SpeculaError } from '../../base/errors.js';
import { PROFILE_ROWS } from '../../report/terminal/profile.js';
import type { InsightOptions, PipeviewOptions } from '../../study/options/insight.js';
import { type Channels, type Flags, latest, numberOf, text } from './flags.js';

const GROUP = 'Seeing why:';

export const COMMIT_LOG_FLAG: Record<string, Options> = {
  'commit-log': text(
    "Write each instruction and its results to this file, as Spike's --log-commits does",
    GROUP,
  ),
};

export const INSIGHT_FLAGS: Record<string, Options> = {
  profile: {
    type: 'boolean',
    describe: 'Show the loads that cost most; --json then has every load',
    group: GROUP,
  },
  'profile-top': text(`Loads to show; the default is ${PROFILE_ROWS}`, GROUP),
  diagram: { type: 'boolean', describe: 'Draw the pipeline in the terminal', group: GROUP },
  pipeview: text('Write the pipeline, cycle by cycle, to this file', GROUP),
  'pipeview-format': text("konata, the default, or o3 for gem5's O3PipeView", GROUP),
  'pipeview-skip': text('Instructions after the warm-up before the file or the diagram starts', GROUP),
  'pipeview-limit': text('Instructions in them; the default is 10k in the file and 20 in the diagram', GROUP),
  ...COMMIT_LOG_FLAG,
};

export const PROFILE_TOP_HELP = `Functions and loads to list for each profiled point; the default is ${PROFILE_ROWS}`;

/** Each flag that does nothing without one of some others. */
const NEEDS = {
  'profile-top': ['profile'],
  'pipeview-format': ['pipeview'],
  'pipeview-skip': ['pipeview', 'diagram'],
  'pipeview-limit': ['pipeview', 'diagram'],
};

export const isOn = (flags: Flags, name: string): boolean =>
  flags[name] !== undefined && latest(flags, name) !== 'false';

export function loadsShown(flags: Flags): number {
  const count = numberOf(flags, 'profile-top') ?? PROFILE_ROWS;
  if (Number.isInteger(count) && count >= 1) return count;
  throw new SpeculaError(
    `--profile-top must be a whole number from 1 up, not "${latest(flags, 'profile-top')}".`,
  );
}

export function insightOptions(flags: Flags, { terminal }: Channels): InsightOptions {
  for (const [flag, needed] of Object.entries(NEEDS)) {
    if (flags[flag] !== undefined && !needed.some((name) => isOn(flags, name)))
      throw new SpeculaError(`--${flag} does nothing alone. Add --${needed.join(' or --')}.`);
  }
  loadsShown(flags);
  const pipeview: PipeviewOptions = {
    file: latest(flags, 'pipeview'),
    format: latest(flags, 'pipeview-format') as PipeviewOptions['format'],
    onDiagram: isOn(flags, 'diagram') ? (block) => terminal.say(block) : undefined,
    skip: latest(flags, 'pipeview-skip'),
    limit: latest(flags, 'pipeview-limit'),
  };
  return {
    profile: isOn(flags, 'profile'),
    pipeview: pipeview.file !== undefined || pipeview.onDiagram ? pipeview : undefined,
    commitLog: latest(flags, 'commit-log'),
  };
}
