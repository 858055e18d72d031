import { millions } from '../../report/format.js';
import { costliestLoads } from '../../report/terminal/profile.js';
import { executionSummary, timingSummary } from '../../report/terminal/summary.js';
import { type ExecutionResult, faultMessage } from '../../run/result.js';
import type { RunOptions } from '../../study/options/run.js';
import type { TimedResult } from '../../study/sample/result.js';
import { execute, simulate } from '../../study/simulate.js';
import {
  type Channels,
  type Command,
  type Flags,
  guestOptions,
  inputPaths,
  latest,
  numberOf,
  RUN_FLAGS,
  text,
} from '../options/flags.js';
import { COMMIT_LOG_FLAG, INSIGHT_FLAGS, insightOptions, loadsShown } from '../options/insight.js';
import { REPORT_FLAGS, Reports } from '../options/report.js';
import { SAMPLE_FLAGS, sampleOptions } from '../options/sample.js';

function runner<R extends Omit<ExecutionResult, 'dumps'>>(
  job: (options: RunOptions, flags: Flags, channels: Channels) => Promise<R>,
  summarize: (result: R, flags: Flags) => string,
): Command['run'] {
  return async (flags, channels) => {
    const { terminal, log } = channels;
    const program = String(flags.program);
    const output = new Reports(flags, inputPaths(flags, [program]));
    const options = guestOptions(flags, channels);
    log.write('info', `running ${program}`, { program, machine: options.machine, set: options.set });
    const result = await job(
      {
        ...options,
        program,
        // A file on stdout must stand alone there.
        onOutput: (stream, data) => terminal.guestOutput(output.isStdout ? 'stderr' : stream, data),
        onProgress: ({ instructions }) => terminal.progress(() => `${program}: ${millions(instructions)}`),
      },
      flags,
      channels,
    );
    log.write('info', `${program} has finished`, { instructions: result.instructions, ...result.host });
    if (result.fault) log.write('error', faultMessage(result.fault), { fault: result.fault });
    else terminal.say(summarize(result, flags));
    return output.deliverRun(result, channels);
  };
}

function simulateAsFlagged(options: RunOptions, flags: Flags, channels: Channels): Promise<TimedResult> {
  const sample = sampleOptions(flags);
  const threaded = { ...options, ...insightOptions(flags, channels), jobs: numberOf(flags, 'jobs') };
  return sample ? simulate({ ...threaded, sample }) : simulate(threaded);
}

const positional = [
  'program',
  "An ELF or source file, a bundled program's name, or suite:SUITE/NAME",
] as const;

export const runCommand: Command = {
  usage: 'run <program>',
  description: 'Simulate a program on the out-of-order core',
  positional,
  flags: {
    ...RUN_FLAGS,
    ...REPORT_FLAGS,
    ...INSIGHT_FLAGS,
    ...SAMPLE_FLAGS,
    jobs: text('Intervals at a time; the default is one for each core', 'Sampling:'),
  },
  examples: [
    ['specula run lisp --value hybrid --recovery reissue -- 20', 'A bundled program, with an argument'],
    ['specula run hello.c --machine small --set core.robEntries=64', 'Your own source, on a changed preset'],
    ['specula run lzw --skip 1M --prewarm 1M --limit 500k --profile', 'One slice, and its costliest loads'],
  ],
  run: runner(
    simulateAsFlagged,
    (result, flags) => timingSummary(result) + costliestLoads(result, loadsShown(flags)),
  ),
};

export const execCommand: Command = {
  usage: 'exec <program>',
  description: 'Run a program without timing, fast',
  positional,
  flags: { ...RUN_FLAGS, ...COMMIT_LOG_FLAG },
  examples: [
    ['specula exec hello.c -- first second', 'Check that a program runs, and count its instructions'],
    ['specula exec lzw --limit 100 --commit-log -', 'Trace its first instructions'],
  ],
  run: runner(
    (options, flags) => execute({ ...options, commitLog: latest(flags, 'commit-log') }),
    executionSummary,
  ),
};
