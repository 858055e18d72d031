/** One run, as plain data of which every part has been checked, and the callbacks that go with it. */
import type { MachineConfig } from '../core/settings.js';
import type { OutputFile } from '../host/output/output-file.js';
import type { Workload } from '../workload/job.js';
import type { ProgressHandler } from './steps/fast-forward.js';
import type { CallerInput, OutputHandler } from './steps/host-console.js';

export const PIPEVIEW_FORMATS = ['konata', 'o3'] as const;

export interface PipeviewRequest {
  /** Undefined if only a diagram is wanted. */
  readonly file: OutputFile | undefined;
  readonly format: (typeof PIPEVIEW_FORMATS)[number];
  readonly skip: number;
  /** If undefined, the file and the diagram each have their own default. */
  readonly limit: number | undefined;
}

export interface InsightRequest {
  readonly profile: boolean;
  readonly pipeview: PipeviewRequest | undefined;
  readonly commitLog: OutputFile | undefined;
}

export interface GuestRequest extends Workload {
  readonly stdin: CallerInput;
}

export interface RunRequest extends GuestRequest {
  readonly config: MachineConfig;
  readonly insight: InsightRequest;
}

export interface CheckpointRequest extends GuestRequest {
  readonly output: OutputFile;
}

export interface RunCallbacks {
  readonly warn: (message: string) => void;
  readonly onOutput: OutputHandler;
  readonly onProgress: ProgressHandler;
  /** If it is given, the pipeline view is also drawn as text. */
  readonly onDiagram?: (text: string) => void;
}
