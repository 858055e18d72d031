/**
 * RV64GC with Zba, Zbb, Zbs and Zicond. Each instruction stands once, as a row under `table/`: the
 * decoder, the disassembler, the emulator, the translator and the core all work from these rows.
 */
import type { Definition } from './definition.js';
import { BITS } from './table/bits.js';
import { FLOAT } from './table/float.js';
import { INTEGER } from './table/integer.js';
import { MULTIPLY } from './table/multiply.js';
import { SYSTEM } from './table/system.js';

export const INSTRUCTIONS: readonly Definition[] = [...INTEGER, ...MULTIPLY, ...BITS, ...FLOAT, ...SYSTEM];
