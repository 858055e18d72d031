/** A program's plan and starts in the cache, so that a later run needs neither pass. docs/suites.md describes it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileProblem } from '../../../base/errors.js';
import { digestOf, sha256Of } from '../../../base/sha256.js';
import { cacheFolder } from '../../../host/cache-folder.js';
import { ChunkFolder } from '../../../host/chunk-folder.js';
import { writeAtomically } from '../../../host/output/atomic-file.js';
import { pack, unpack } from '../../../host/packed.js';
import type { HostAccesses } from '../../../os/files/host-accesses.js';
import { emulatorBuildId } from '../../store/build-id.js';
import { identityOf } from '../../store/identity.js';
import { type GuestInputs, InputChanged, InputChecker, type Inputs } from '../../store/inputs.js';
import type { SharedInput } from '../../workers/shared-input.js';
import type { Plan, SampleJob } from '../plan.js';
import type { SavedStart } from './saved-start.js';
import { discard } from './scratch.js';

const KEPT_FORMAT = 1;
const HASH_DIGITS = 64;

/** All that the two passes gave. */
export interface Passes {
  readonly plan: Plan;
  readonly starts: readonly SavedStart[];
  readonly warnings: readonly string[];
  readonly hostAccesses: readonly HostAccesses[];
}

interface Manifest extends Omit<Passes, 'hostAccesses'> {
  readonly format: number;
  readonly build: string;
  readonly inputs: Inputs;
}

const chunksOf = ({ starts }: Pick<Passes, 'starts'>): string[] => starts.flatMap(({ chunks }) => chunks);

/** Any number of processes may share one: each file is written whole, and the manifest last. */
export class KeptSample {
  readonly folder: string;
  private readonly manifestPath: string;
  private readonly guestInputs: GuestInputs;
  private readonly checker = new InputChecker();

  constructor({ job, settings }: SampleJob, input: SharedInput) {
    this.folder = join(cacheFolder(), 'samples', digestOf([identityOf(job, input), settings]));
    this.manifestPath = join(this.folder, 'manifest');
    this.guestInputs = { files: job.files, input };
  }

  /** Undefined if it is absent, damaged or stale. */
  find(): Passes | undefined {
    const manifest = this.readManifest();
    if (manifest?.build !== emulatorBuildId() || !this.checker.stillHold(manifest.inputs, this.guestInputs))
      return undefined;
    const chunks = new ChunkFolder(this.folder);
    if (!chunksOf(manifest).every((name) => chunks.has(name))) return undefined;
    return {
      plan: { ...manifest.plan, seconds: 0 },
      // The cache may have been moved.
      starts: manifest.starts.map((start) => ({ ...start, folder: this.folder })),
      warnings: manifest.warnings,
      hostAccesses: [this.checker.accessesOf(manifest.inputs)],
    };
  }

  keep({ hostAccesses, ...passes }: Passes, warn: (message: string) => void): void {
    const stale = this.readManifest();
    try {
      const inputs = this.checker.inputsOf(hostAccesses, this.guestInputs);
      const manifest: Manifest = { ...passes, format: KEPT_FORMAT, build: emulatorBuildId(), inputs };
      const body = pack(manifest);
      writeAtomically(this.manifestPath, Buffer.concat([Buffer.from(sha256Of(body)), body]));
    } catch (error) {
      if (!(error instanceof InputChanged)) warn(cannotKeep(this.folder, error));
      return;
    }
    const used = new Set(chunksOf(passes));
    for (const name of stale ? chunksOf(stale) : []) if (!used.has(name)) discard(join(this.folder, name));
  }

  private readManifest(): Manifest | undefined {
    try {
      const bytes = readFileSync(this.manifestPath);
      const body = bytes.subarray(HASH_DIGITS);
      if (bytes.toString('latin1', 0, HASH_DIGITS) !== sha256Of(body)) return undefined;
      const manifest = unpack<Manifest>(body);
      return manifest.format === KEPT_FORMAT ? manifest : undefined;
    } catch {
      return undefined;
    }
  }
}

export const cannotKeep = (folder: string, error: unknown): string =>
  `cannot write snapshots in ${folder}: ${fileProblem(error)}. They are held in memory for this run. Set SPECULA_CACHE to a folder that has room`;
