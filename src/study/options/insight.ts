/** The options that look inside a run. These are public types. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import {
  CALLBACK,
  COUNT,
  checkOptions,
  type InstructionCount,
  type OptionTypes,
} from '../../config/options.js';
import { readCount } from '../../workload/slice.js';

const PIPEVIEW_FORMATS = ['konata', 'o3'] as const;

export interface PipeviewOptions {
  /** The file to write; `-` is stdout. */
  file?: string;
  /** The file's format. The default is `konata`. */
  format?: (typeof PIPEVIEW_FORMATS)[number];
  /** Takes a diagram in plain text, a block at a time. */
  onDiagram?: (text: string) => void;
  /** Committed instructions to pass over after the warm-up. */
  skip?: InstructionCount;
  /** Committed instructions to show. The default is 10,000 in a file and 20 in a diagram. */
  limit?: InstructionCount;
}

export interface CommitLogOption {
  /** A file for a line on each instruction after those that are skipped, as Spike's `--log-commits` has. */
  commitLog?: string;
}

export interface InsightOptions extends CommitLogOption {
  /** Adds `profile` to the result. */
  profile?: boolean;
  /** A pipeline view: the path of a file for Konata, or more. */
  pipeview?: string | PipeviewOptions;
}

const PATH = [z.string(), "a file's path"] as const;

export const COMMIT_LOG_OPTION: OptionTypes = { commitLog: PATH };

export const INSIGHT_OPTIONS: OptionTypes = {
  ...COMMIT_LOG_OPTION,
  profile: [z.boolean(), 'true or false'],
  pipeview: [
    z.union([z.string(), z.looseObject({})]),
    'a path, or an object such as { file, format, skip, limit }',
  ],
};

const PIPEVIEW_OPTIONS: OptionTypes = {
  file: PATH,
  format: [z.string(), PIPEVIEW_FORMATS.join(' or ')],
  onDiagram: CALLBACK,
  skip: COUNT,
  limit: COUNT,
};

export interface PipeviewSettings extends PipeviewOptions {
  skip: number;
  limit: number | undefined;
}

export function pipeviewSettingsOf(given: InsightOptions['pipeview']): PipeviewSettings | undefined {
  if (given === undefined) return undefined;
  const options = typeof given === 'string' ? { file: given } : given;
  checkOptions(options, PIPEVIEW_OPTIONS);
  const { file, format, onDiagram, skip = 0, limit } = options;
  if (file === undefined && onDiagram === undefined)
    throw new SpeculaError('the pipeline view has nowhere to go. Give it a "file" or "onDiagram".');
  if (format !== undefined && !PIPEVIEW_FORMATS.includes(format))
    throw new SpeculaError(unknownName('pipeview format', format, PIPEVIEW_FORMATS));
  return {
    ...options,
    skip: readCount('pipeview-skip', skip, 0),
    limit: limit === undefined ? undefined : readCount('pipeview-limit', limit, 1),
  };
}

/** A sampled run has only pieces of the program on the core, in no order. */
export function refuseInsight({ profile, pipeview, commitLog }: InsightOptions): void {
  const view = typeof pipeview === 'object' && pipeview.file === undefined ? '--diagram' : '--pipeview';
  const flag = profile
    ? '--profile'
    : pipeview !== undefined
      ? view
      : commitLog !== undefined && '--commit-log';
  if (!flag) return;
  throw new SpeculaError(
    `${flag} needs one unbroken run, and --sample simulates scattered intervals. Drop --sample, and choose ` +
      'a part with --skip, --warmup and --limit; the summary of a sampled run says where its intervals start.',
  );
}
