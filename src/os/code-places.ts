/** Says where a guest's PCs are: in which function, of the program or a library, and at which source line. */
import { posix } from 'node:path';
import type { Emulator } from '../isa/emulator.js';
import { linesAt } from './dwarf/lines.js';
import { bufferOf, loadBiasOf, loadSegmentsOf } from './elf-tables.js';
import { attempt } from './errno.js';
import type { RegularFile } from './files/nodes.js';
import { pathForUser } from './files/paths.js';
import { Process } from './process.js';
import { functionsAt } from './symbols.js';

export interface CodePlace {
  /** As `name+0x1c`; in a library, `puts+0x1c of libc.so.6` or `libc.so.6+0x6a1c`. */
  function: string | null;
  /** As `file.c:12`. */
  source: string | null;
}

/** An ELF file in the guest's memory. `pcs` has each PC that lies in it, by its address as linked. */
interface Image {
  readonly bytes: Uint8Array;
  readonly library: string | undefined;
  readonly pcs: Map<number, number[]>;
}

function imagesOf(hart: Emulator, program: Uint8Array, pcs: Iterable<number>): Image[] {
  const own: Image = { bytes: program, library: undefined, pcs: new Map() };
  const [bias, segments] = [loadBiasOf(bufferOf(program)), loadSegmentsOf(bufferOf(program))];
  const libraries = new Map<RegularFile, Image>();
  const add = ({ pcs: known }: Image, linked: number, pc: number): void => {
    known.set(linked, [...(known.get(linked) ?? []), pc]);
  };
  for (const pc of pcs) {
    const view = hart instanceof Process ? hart.space.regionAt(pc)?.view : undefined;
    if (!view || segments.some(({ address, size }) => pc - bias >= address && pc - bias < address + size)) {
      add(own, pc - bias, pc);
      continue;
    }
    const { file, path, offset } = view.backingAt(pc);
    const image = libraries.get(file) ?? {
      bytes: attempt(() => file.readWhole()) ?? Buffer.alloc(0),
      library: pathForUser(posix.basename(path)),
      pcs: new Map(),
    };
    libraries.set(file, image);
    const segment = loadSegmentsOf(bufferOf(image.bytes)).find(
      (each) => offset >= each.offset && offset < each.offset + each.fileSize,
    );
    if (segment) add(image, segment.address + offset - segment.offset, pc);
  }
  return [own, ...libraries.values()];
}

/** `pcs` are unsigned. Lines are looked for only if there is `onDamage`, which is told of a table that cannot be read. */
export function placesOf(
  hart: Emulator,
  program: Uint8Array,
  pcs: Iterable<number>,
  onDamage?: (library: string | undefined, problem: string) => void,
): Map<number, CodePlace> {
  const places = new Map<number, CodePlace>();
  for (const { bytes, library, pcs: byAddress } of imagesOf(hart, program, pcs)) {
    const addresses = [...byAddress.keys()].sort((a, b) => a - b);
    const holders = functionsAt(bytes, addresses);
    const lines = onDamage && linesAt(bytes, addresses, (problem) => onDamage(library, problem));
    for (const [address, sharers] of byAddress) {
      let holder = holders.get(address);
      if (library) holder = holder ? `${holder} of ${library}` : `${library}+0x${address.toString(16)}`;
      for (const pc of sharers)
        places.set(pc, { function: holder ?? null, source: lines?.get(address) ?? null });
    }
  }
  return places;
}
