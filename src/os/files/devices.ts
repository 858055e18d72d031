/** The standard streams, and the guest's /dev. */
import type { Console } from '../console.js';
import { Errno, fail } from '../errno.js';
import type { SeededBytes } from '../random.js';
import type { Descriptors } from './descriptors.js';
import { Device, FileNode, FileType } from './nodes.js';
import { Open, OpenFile } from './open-file.js';

/** A pipe to the guest, so that it buffers the same way whatever the host's stream is. */
export class StandardStream extends OpenFile {
  constructor(
    private readonly console: Console,
    private readonly stream: 0 | 1 | 2,
  ) {
    super(new FileNode(FileType.Pipe, 0o600), stream === 0 ? Open.ReadOnly : Open.WriteOnly);
  }

  override read(into: Uint8Array, position?: number): number {
    if (position !== undefined) fail(Errno.ESPIPE);
    return into.length === 0 ? 0 : this.console.read(into);
  }

  override write(data: Readonly<Uint8Array>, position?: number): number {
    if (position !== undefined) fail(Errno.ESPIPE);
    this.console.write(this.stream === 2 ? 2 : 1, data);
    return data.length;
  }
}

/** It gives what `fill` makes, and drops what is written. */
class Source extends OpenFile {
  constructor(
    node: Device,
    flags: number,
    private readonly fill: (into: Uint8Array) => number,
  ) {
    super(node, flags);
  }

  override read(into: Uint8Array): number {
    return this.fill(into);
  }

  override write(data: Readonly<Uint8Array>): number {
    return data.length;
  }

  override seek(): number {
    return 0;
  }
}

/** Mapping it gives plain memory. */
export class Zeros extends Source {
  constructor(node: Device, flags: number) {
    super(node, flags, (into) => into.fill(0).length);
  }
}

export function createDevices(descriptors: Descriptors, random: SeededBytes): Record<string, Device> {
  const source = (fill: (into: Uint8Array) => number): Device =>
    new Device((node, flags) => new Source(node, flags, fill));
  const stream = (descriptor: number): Device => new Device(() => descriptors.get(descriptor));
  return {
    null: source(() => 0),
    zero: new Device((node, flags) => new Zeros(node, flags)),
    random: source((into) => random.fill(into)),
    urandom: source((into) => random.fill(into)),
    stdin: stream(0),
    stdout: stream(1),
    stderr: stream(2),
  };
}
