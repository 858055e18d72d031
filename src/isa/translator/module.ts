/** Puts functions in a module and instantiates it. All modules have the same signatures and imports. */
import { Assembler } from './assembler.js';
import { Type } from './opcodes.js';

export const enum Signature {
  /** Returns the next PC. */
  Region,
  /** Takes a PC. */
  CallOut,
  /** Takes a PC, and returns the one at which it stopped. */
  Dispatch,
}

/** The index of the one imported function, which interprets an instruction. */
export const CALL_OUT = 0;

export interface Imports {
  readonly memory: WebAssembly.Memory;
  readonly callOut: (pc: number) => void;
  /** Only the dispatcher has it, since V8 copies a table into every instance that does. */
  readonly table?: WebAssembly.Table;
}

const enum Section {
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

const HEADER = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const FUNCTION_TYPE = 0x60;
const SIGNATURES = [
  [0, 1, Type.I32],
  [1, Type.I32, 0],
  [1, Type.I32, 1, Type.I32],
];
/** Each import's kind and type. The memory has all 65536 pages, and the table at least none. */
const IMPORT_TYPES: Record<keyof Imports, number[]> = {
  callOut: [0, Signature.CallOut],
  table: [1, 0x70, 0, 0],
  memory: [2, 0, 0x80, 0x80, 0x04],
};

/** Returns the functions, in order, and then the imported one as WebAssembly sees it. */
export function instantiate(
  signature: Signature,
  bodies: readonly Uint8Array[],
  imports: Imports,
): WebAssembly.Instance['exports'][string][] {
  const module = new Assembler().append(HEADER);
  const section = <T>(id: Section, items: readonly T[], write: (out: Assembler, item: T) => void): void => {
    const out = new Assembler().unsigned(items.length);
    for (const item of items) write(out, item);
    module.op(id).sized(out.view());
  };
  const exported = [...bodies.map((_, index) => CALL_OUT + 1 + index), CALL_OUT];

  section(Section.Type, SIGNATURES, (out, bytes) => out.op(FUNCTION_TYPE).append(Uint8Array.from(bytes)));
  section(Section.Import, Object.keys(imports) as (keyof Imports)[], (out, name) =>
    out.sized(Buffer.from('host')).sized(Buffer.from(name)).append(Uint8Array.from(IMPORT_TYPES[name])),
  );
  section(Section.Function, bodies, (out) => out.op(signature));
  section(Section.Export, exported, (out, index) =>
    out
      .sized(Buffer.from(String(index)))
      .op(0)
      .unsigned(index),
  );
  section(Section.Code, bodies, (out, body) => out.sized(body));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(module.view()), {
    host: { ...imports },
  });
  return exported.map((index) => exports[index]);
}
