export const SAMPLE_METHODS = ['simpoint', 'periodic'] as const;
export type SampleMethod = (typeof SAMPLE_METHODS)[number];

/** How to sample, with every field checked. One that is undefined is chosen to suit the program's length. */
export interface SampleSettings {
  readonly method: SampleMethod;
  readonly interval?: number;
  readonly count?: number;
  readonly warmup?: number;
  readonly functionalWarmup?: number;
  readonly branchWarmup?: number;
  readonly seed: number;
  /** A prefix for SimPoint's files, or a folder for each program's. */
  readonly save?: string;
  readonly load?: string;
}
