/** The sections of a WebAssembly module, for the translator and the core's compiler. */
import { Assembler } from './assembler.js';

export const enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

/** Of an import or export. */
export const enum External {
  Function = 0,
  Table = 1,
  Memory = 2,
}

export const FUNCTION_TYPE = 0x60;
export const PAGE_BYTES = 2 ** 16;

const HEADER = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

export const nameBytes = (name: string | number): Uint8Array => Buffer.from(String(name));

/** Items after their count. */
export function vector<T>(
  items: readonly T[],
  write: (out: Assembler, item: T, index: number) => void,
): Uint8Array {
  const out = new Assembler().unsigned(items.length);
  for (const [index, item] of items.entries()) write(out, item, index);
  return out.view();
}

/** Sections must come in the format's order. Every import is from `host`, and every export is named by its index. */
export class ModuleWriter {
  private readonly bytes = new Assembler().append(HEADER);
  private exported: readonly number[] = [];

  section<T>(
    id: Section,
    items: readonly T[],
    write: (out: Assembler, item: T, index: number) => void,
  ): void {
    this.bytes.op(id).sized(vector(items, write));
  }

  custom(name: string, contents: Uint8Array): void {
    this.bytes.op(Section.Custom).sized(new Assembler().sized(nameBytes(name)).append(contents).view());
  }

  imports<Name extends string | number>(
    names: readonly Name[],
    writeType: (out: Assembler, name: Name) => void,
  ): void {
    this.section(Section.Import, names, (out, name) =>
      writeType(out.sized(nameBytes('host')).sized(nameBytes(name)), name),
    );
  }

  exports(functions: readonly number[]): void {
    this.exported = functions;
    this.section(Section.Export, functions, (out, index) =>
      out.sized(nameBytes(index)).op(External.Function).unsigned(index),
    );
  }

  /** Returns the exported functions. */
  instantiate(
    host: Record<string, object>,
    compile = (bytes: Uint8Array): WebAssembly.Module => new WebAssembly.Module(bytes),
  ): WebAssembly.Instance['exports'][string][] {
    const { exports } = new WebAssembly.Instance(compile(this.bytes.view()), { host });
    return this.exported.map((index) => exports[index]);
  }
}
