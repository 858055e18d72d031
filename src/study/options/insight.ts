/** The options that look inside a run. */
import { z } from 'zod';
import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import { CALLBACK, checkOptions, type OptionTypes } from '../../config/options.js';
import { OutputFile, placeOf } from '../../host/output/output-file.js';
import { type InsightRequest, PIPEVIEW_FORMATS, type PipeviewRequest } from '../../run/request.js';
import { COUNT, type InstructionCount, readCount } from './guest.js';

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

function pipeviewOf(
  given: string | PipeviewOptions,
  outputAt: (path: string) => OutputFile,
): PipeviewRequest {
  const options = typeof given === 'string' ? { file: given } : given;
  checkOptions(options, PIPEVIEW_OPTIONS);
  const { file, format = 'konata', onDiagram, skip, limit } = options;
  if (file === undefined && onDiagram === undefined)
    throw new SpeculaError('the pipeline view has nowhere to go. Give it a "file" or "onDiagram".');
  if (!PIPEVIEW_FORMATS.includes(format))
    throw new SpeculaError(unknownName('pipeview format', format, PIPEVIEW_FORMATS));
  return {
    format,
    skip: readCount('pipeview-skip', skip, 0) ?? 0,
    limit: readCount('pipeview-limit', limit, 1),
    file: file === undefined ? undefined : outputAt(file),
  };
}

/** `inputs` gives the paths that the run reads, which no output may replace. */
export function insightOf(
  { profile = false, pipeview, commitLog }: InsightOptions,
  inputs: () => string[],
): InsightRequest {
  const places = new Set<string>();
  const outputAt = (path: string): OutputFile => {
    const file = new OutputFile(path, inputs());
    if (places.has(placeOf(path)) && commitLog !== '/dev/null')
      throw new SpeculaError('--pipeview and --commit-log name the same file. Give each its own.');
    places.add(placeOf(path));
    return file;
  };
  return {
    profile,
    pipeview: pipeview === undefined ? undefined : pipeviewOf(pipeview, outputAt),
    commitLog: commitLog === undefined ? undefined : outputAt(commitLog),
  };
}

/** A sampled run has only pieces of the program on the core, in no order. */
export function refuseInsight({ pipeview, commitLog }: InsightOptions, isBySuite = false): void {
  const view = typeof pipeview === 'object' && pipeview.file === undefined ? '--diagram' : '--pipeview';
  const flag = pipeview !== undefined ? view : commitLog !== undefined && '--commit-log';
  if (!flag) return;
  throw new SpeculaError(
    `${flag} needs one unbroken run, and ${isBySuite ? 'this suite simulates scattered intervals. Choose' : '--sample simulates scattered intervals. Drop --sample, and choose'} ` +
      'a part with --skip, --warmup and --limit; the summary of a sampled run says where its intervals start.',
  );
}
