/** Puts functions in a WebAssembly module, and instantiates it. */
import { Assembler } from '../../wasm/assembler.js';
import {
  External,
  FUNCTION_TYPE,
  ModuleWriter,
  nameBytes,
  PAGE_BYTES,
  Section,
  vector,
} from '../../wasm/sections.js';
import { type FinishedBody, WASM_TYPES } from './function-body.js';
import type { Import } from './heap/host-calls.js';
import { moduleOf } from './module-cache.js';
import type { Signature } from './routine-writer.js';

export interface ImportedFunction {
  readonly signature: Signature;
  readonly fn: Import;
}

export interface OwnFunction {
  /** What a profiler shows. */
  readonly name: string;
  readonly signature: Signature;
  readonly body: FinishedBody;
}

const FUNCTION_NAMES = 1;

function writeSignature(
  out: Assembler,
  { signature: { parameters, result } }: { signature: Signature },
): void {
  out.op(FUNCTION_TYPE);
  for (const widths of [parameters, result === undefined ? [] : [result]])
    out.sized(Uint8Array.from(widths, (width) => WASM_TYPES[width]));
}

function writeHints(out: Assembler, { hints }: FinishedBody): void {
  out.append(vector(hints, (each, { offset, isLikely }) => each.unsigned(offset).op(1).op(Number(isLikely))));
}

/** The imported functions are numbered first. Returns the last `exported` of its own. */
export function instantiate(
  memory: WebAssembly.Memory,
  imports: readonly ImportedFunction[],
  functions: readonly OwnFunction[],
  exported: number,
): Import[] {
  const indices = functions.map((_, at) => imports.length + at);
  const imported = [...imports.map(({ fn }) => fn), memory];
  const names = vector(functions, (out, { name }, at) => out.unsigned(indices[at]).sized(nameBytes(name)));
  const hints = vector(functions, (out, { body }, at) => writeHints(out.unsigned(indices[at]), body));

  const module = new ModuleWriter();
  module.section(Section.Type, [...imports, ...functions], writeSignature);
  module.imports([...imported.keys()], (out, at) => {
    if (at < imports.length) out.op(External.Function).unsigned(at);
    else
      out
        .op(External.Memory)
        .op(0)
        .unsigned(memory.buffer.byteLength / PAGE_BYTES);
  });
  module.section(Section.Function, indices, (out, index) => out.unsigned(index));
  module.exports(indices.slice(indices.length - exported));
  module.custom('metadata.code.branch_hint', hints);
  module.section(Section.Code, functions, (out, { body }) => out.sized(body.bytes));
  module.custom('name', new Assembler().op(FUNCTION_NAMES).sized(names).view());
  return module.instantiate(Object.fromEntries(imported.entries()), moduleOf);
}
