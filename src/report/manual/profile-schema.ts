/** What each field of a profiled load or function means. */
import type { ProfiledFunction, ProfiledLoad } from '../../run/insight/profile.js';
import { ABOUT, type Meanings } from './result-schema.js';

/** Their insides are those of the result's fields of the same names. */
type Shares = 'loadWaits' | 'dependence' | 'address' | 'value' | 'renaming' | 'observers';

const SHARE = "This load's share of the result's field of the same name";
const LOST = 'The commit slots that were lost in waiting for this load, by cause';
const PREDICTED = "This load's share of each predictor's `eligible`, `predicted` and `correct`";
const OF_STORE = 'These describe the store, as the fields above describe the load';

export const PROFILE_SCHEMA: Meanings<Omit<ProfiledLoad, Shares>> & Record<Shares, string> = {
  [ABOUT]:
    "With [`--profile`](../insight.md#the-costliest-loads), this list has every load in the program that ran, with the costliest first. It covers the same instructions as the rest of the result, and the loads' counts add up to the run's, with two exceptions. The run's `misspeculation` also includes slots that no load caused, or in which a squash held up commit. A predictor's totals also include other instructions if its `scope` does.",
  pc: "The load's address, in hexadecimal",
  instruction: 'Its disassembly',
  function:
    'Its place, in the form `main+0x1c` or `puts+0x1c of libc.so.6`, or null if there is no symbol. Inlined code appears under its caller, and C++ names are mangled',
  source:
    'Its source line, in the form `list.c:10`, or null if there is no line table. The table may be DWARF 2 to 5, plain or compressed with zlib, and must be in the program or library itself',
  cycles: 'Its cost, which is the sum of its `commitSlots` divided by the commit width',
  commitSlots: {
    load: LOST,
    memory: LOST,
    dependence: LOST,
    misspeculation: 'The slots lost in refilling the pipeline after its violations and wrong predictions',
  },
  loads: SHARE,
  forwardedLoads: SHARE,
  loadWaits: SHARE,
  l1Misses:
    'Its committed instances whose line was absent from the L1D or still on its way. This differs from `caches.l1d.misses`, which counts fills and includes stores and wrong paths',
  dependence:
    'Its share of `violations`, `falseDependences`, `predictedDependent`, `bypasses` and `wrongBypasses`',
  address: PREDICTED,
  value: PREDICTED,
  renaming: PREDICTED,
  observers: PREDICTED,
  stores: {
    [ABOUT]: 'A list of the stores with which it conflicts',
    pc: OF_STORE,
    instruction: OF_STORE,
    function: OF_STORE,
    source: OF_STORE,
    matches: "Times that this store was the load's nearest [match](#aliasing)",
    violations: 'Violations of the load that this store was the first to find',
  },
};

export const FUNCTION_SCHEMA: Meanings<ProfiledFunction> = {
  [ABOUT]:
    "With `--profile`, this list has every function that ran, with the costliest first. Their cycles add up to the run's to within a cycle.",
  name: "Its symbol, in the form `main` or `puts of libc.so.6`. Functions of one name count as one. Code without a symbol goes under its library's name, or under null if it is the program's own",
  instructions:
    'Its own committed instructions, without those of the functions that it calls. They include any `uncountedCalls`',
  cycles:
    'The commit slots that those used, and that were lost in waiting for them, divided by the commit width',
};
