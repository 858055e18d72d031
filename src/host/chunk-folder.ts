import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256Of } from '../base/sha256.js';
import { writeAtomically } from './output/atomic-file.js';

/** Files that are named by their own hash, so that equal ones are kept once and damage shows. Errors are the host's own. */
export class ChunkFolder {
  private readonly whole = new Set<string>();

  constructor(readonly path: string) {}

  /** Returns its name. */
  put(bytes: Uint8Array): string {
    const name = sha256Of(bytes);
    if (this.has(name)) return name;
    mkdirSync(this.path, { recursive: true });
    writeAtomically(join(this.path, name), bytes);
    this.whole.add(name);
    return name;
  }

  /** Whether it is there, and undamaged. */
  has(name: string): boolean {
    try {
      if (!this.whole.has(name) && sha256Of(this.get(name)) === name) this.whole.add(name);
    } catch {
      return false;
    }
    return this.whole.has(name);
  }

  get(name: string): Buffer {
    return readFileSync(join(this.path, name));
  }
}
