/// <reference types="node" preserve="true" />
/** The library. Whatever is exported here is promised for good. */
export { SpeculaError } from './base/errors.js';
export { type MachineOptions, resolveConfig } from './config/options.js';
export type { MachineConfig } from './core/settings.js';
export * from './plugins/api.js';
export type { CheckpointResult } from './run/checkpoint/take.js';
export type { Profile, ProfiledFunction, ProfiledLoad } from './run/insight/profile.js';
export type { ExecutionResult, Result } from './run/result.js';
export { type Catalog, list } from './study/catalog.js';
export { ComparisonError, compare } from './study/compare.js';
export type { Comparison, FailedRun } from './study/comparison.js';
export type { CheckpointOptions } from './study/options/checkpoint.js';
export type { CompareOptions, SampledCompareOptions } from './study/options/compare.js';
export type { InsightOptions, PipeviewOptions } from './study/options/insight.js';
export type { RunOptions, SampledRunOptions } from './study/options/run.js';
export type { SampleOptions } from './study/options/sample.js';
export type { SlurmOptions } from './study/options/slurm.js';
export type { SampledResult } from './study/sample/result.js';
export { checkpoint, execute, simulate } from './study/simulate.js';
