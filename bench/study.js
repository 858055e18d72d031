/** A study of 200 runs: on one worker, on two, and again from the store. docs/performance.md gives the method. */
import { join } from 'node:path';
import { COMMAND, row, timeCommand } from './measure.js';

const STUDY = [
  ...'compiler cpu dct flow game lisp lzw objectdb regex sheet'.split(' '),
  ...['--skip', '1M', '--warmup', '100k', '--limit', '400k', '--recovery', 'reissue'],
  ...['--vary', 'value=none,last,stride,context,hybrid', '--vary', 'core.robEntries=64,128,192,256'],
];

export function benchStudy(folder) {
  const time = (store, jobs, repeats, prefix = []) =>
    timeCommand(
      [
        ...prefix,
        process.execPath,
        COMMAND,
        'compare',
        ...STUDY,
        '--store',
        join(folder, store),
        '--jobs',
        jobs,
      ],
      {},
      repeats,
    );
  const timings = {
    'one worker': time('first', '1', 1),
    // V8 collects and optimises on other threads, so one worker uses more than one core if it may.
    'one worker, on one core': time('held', '1', 1, ['taskset', '--cpu-list', '0']),
    'two workers': time('second', '2', 1),
    'from the store': time('second', '2'),
  };
  row('a study of 200 runs', 'wall s', 'CPU s', 'speed');
  for (const [name, { wall, seconds }] of Object.entries(timings))
    row(
      `  ${name}`,
      wall.toFixed(2),
      seconds.toFixed(2),
      `${(timings['one worker'].wall / wall).toFixed(2)}x`,
    );
}
