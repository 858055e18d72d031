/** A checkpoint, to and from its file. */
import { z } from 'zod';
import { fileProblem, SpeculaError } from '../../base/errors.js';
import { MOST_BYTES } from '../../base/limits.js';
import { printable } from '../../base/printable.js';
import { sha256Of } from '../../base/sha256.js';
import { readShared } from '../../host/io/shared-bytes.js';
import type { Snapshot } from '../../os/snapshot.js';
import { type Contents, damaged, pack, Unreadable, unpack } from './container.js';
import { manifestOver } from './manifest.js';
import { DataSection } from './stored-values.js';

export interface Checkpoint {
  /** The name is the guest's `argv[0]`. */
  readonly program: { readonly name: string; readonly sha256: string };
  readonly args: readonly string[];
  /** The `--from` and `--skip` that bring an unbroken run here. */
  readonly from: string | null;
  readonly skip: number;
  readonly snapshot: Snapshot;
}

export function encodeCheckpoint(checkpoint: Checkpoint): Buffer {
  const data = new DataSection();
  const schema = manifestOver(data);
  return pack(JSON.stringify(schema.encode(checkpoint as z.output<typeof schema>)), data.pieces);
}

function decode({ manifest, data }: Contents): Checkpoint {
  try {
    return manifestOver(new DataSection(data)).decode(JSON.parse(manifest));
  } catch (error) {
    const place = error instanceof z.ZodError ? `, at ${printable(error.issues[0].path.join('.'))}` : '';
    throw damaged(`its manifest is not valid${place}`);
  }
}

function readFile(path: string): Uint8Array {
  try {
    return readShared(path, MOST_BYTES.checkpoint);
  } catch (error) {
    throw new SpeculaError(
      `cannot read the checkpoint "${path}": ${fileProblem(error)}. Give a file that "specula checkpoint" wrote.`,
    );
  }
}

export function readCheckpoint(path: string): Checkpoint & { readonly fileHash: string } {
  try {
    const bytes = readFile(path);
    return { ...decode(unpack(bytes)), fileHash: sha256Of(bytes) };
  } catch (error) {
    throw error instanceof Unreadable ? new SpeculaError(`the file "${path}" ${error.message}`) : error;
  }
}
