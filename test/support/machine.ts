/** Runs programs on the source's emulator and core, in this process. */
import { readFileSync } from 'node:fs';
import { vi } from 'vitest';
import { resolveConfig } from '../../src/config/options.js';
import { Core } from '../../src/core/core.js';
import { Translator } from '../../src/isa/translator/translator.js';
import { readerOf } from '../../src/os/console.js';
import { parseExecutable } from '../../src/os/elf.js';
import { startProcess } from '../../src/os/process.js';
import { createLoadPredictors } from '../../src/predict/registry.js';
import { assemble, print, words } from './tools.js';

async function start(elf, { args = [], stdin = '' }) {
  const chunks = [];
  const warnings = [];
  const emulator = startProcess(await parseExecutable(readFileSync(elf), elf), ['program', ...args], {
    read: readerOf(Buffer.from(stdin)),
    write: (_stream, data) => chunks.push(Buffer.from(data)),
    warn: (message) => warnings.push(message),
  });
  return { emulator, warnings, output: () => Buffer.concat(chunks) };
}

/** Policies under which the translator takes nothing, and all code that it can at first sight. */
export const NEVER = { hot: -1, warm: 0, copies: Infinity, patience: 0 };
export const AT_ONCE = { hot: 1, warm: 0, copies: Infinity, patience: 0 };

/** `options.drive(translator, emulator)` may run the guest in its own way. */
export async function emulate(elf, options = {}) {
  const { emulator, warnings, output } = await start(elf, options);
  const translator = new Translator(emulator, options.policy);
  if (options.drive) options.drive(translator, emulator);
  else while (emulator.exitCode === undefined) translator.run(1e9);
  return Object.defineProperties(
    { warnings, output: output() },
    { emulator: { value: emulator }, translator: { value: translator } },
  );
}

export const interpret = (elf, options = {}) => emulate(elf, { ...options, policy: NEVER });
export const translate = (elf, options = {}) => emulate(elf, { ...options, policy: AT_ONCE });

/** `options.predictors(context)` may replace any of the configured load predictors, and may use `context.oracle`. */
export async function runOnCore(elf, set = {}, options = {}) {
  const { emulator, warnings, output } = await start(elf, options);
  const config = resolveConfig({ machine: options.machine, set, onWarning() {} });
  const core = new Core(config, emulator, (context, oracle) => ({
    ...createLoadPredictors(config, context, oracle),
    ...options.predictors?.({ ...context, oracle }),
  }));
  options.beforeRun?.(core);
  const statistics = core.run({ warmup: 0, limit: undefined }, () => {});
  const run = { ...statistics, warnings, output: output() };
  // Hidden, so that a failed expectation does not print the whole machine.
  return Object.defineProperties(run, { pipeline: { value: core.pipeline }, emulator: { value: emulator } });
}

/** `runOnCore`, under a value of SPECULA_ENGINE. */
export async function runOn(engine, ...run) {
  vi.stubEnv('SPECULA_ENGINE', engine);
  try {
    return await runOnCore(...run);
  } finally {
    vi.unstubAllEnvs();
  }
}

export const runCompiled = (...run) => runOn('webassembly', ...run);

/** A machine so wide that only dataflow limits it, with round latencies and nothing that hides them. */
export const WIDE = {
  branch: 'perfect',
  prefetch: 'none',
  dependence: 'blind',
  core: {
    fetchWidth: 64,
    fetchBlocks: 64,
    fetchQueueEntries: 64,
    decodeWidth: 64,
    renameWidth: 64,
    dispatchWidth: 64,
    issueWidth: 64,
    writebackWidth: 64,
    commitWidth: 64,
  },
  units: {
    alu: { count: 64 },
    multiply: { count: 64, latency: 3 },
    divide: { count: 64, latency: 20 },
    address: { count: 64 },
  },
  lsu: { forwardLatency: 2 },
  l1d: { latency: 3, ports: 64 },
  l2: { latency: 10 },
  l3: { latency: 30, bytesPerCycle: 64 },
  memory: { latency: 100, bytesPerCycle: 64 },
  itlb: { entries: 0 },
  dtlb: { entries: 0 },
};

/**
 * The cycles from the first issue of `body` to its last result, on WIDE changed by `set`. The guest
 * times it between two reads of the cycle counter, less the same with nothing between them.
 * It runs twice, and the second time counts, so its code is in the cache. `setup` comes before each,
 * with s0 pointing to 64 KiB of untouched memory and s1 to a line that stays in the L1D.
 */
export async function time(body, set = {}, { setup = '', after = '', ...options } = {}) {
  const elf = assemble(
    `la s0, cold\nla s1, warm\nsd zero, 0(s1)\nli s9, 2
    again:\n${setup}
    rdcycle s6\nrdcycle s7\nsub s7, s7, s6
    rdcycle s10\n${body}\nrdcycle s11
    sub s11, s11, s10\nsub s11, s11, s7
    li t0, 0x10000\nadd s0, s0, t0\naddi s9, s9, -1\nbnez s9, again
    la t0, answer\nsd s11, 0(t0)\n${print('answer', 8)}`,
    `${after}\n.bss\n.balign 4096\ncold: .zero 0x20000\nwarm: .zero 64\nanswer: .zero 8`,
  );
  const run = await runOnCore(elf, { ...WIDE, ...set }, options);
  return Object.assign(run, { elapsed: Number(words(run.output)[0]) });
}

export const cyclesOf = async (...args) => (await time(...args)).elapsed;
export const repeat = (count, lines) => `.rept ${count}\n${lines}\n.endr`;

/** An oracle that predicts the true number plus `error`, in the low half. */
export const offsetOracle = (kind, error) => (context) => ({
  [kind]: {
    storageBits: 0,
    predict(load, out) {
      const knows = context.oracle[kind](load, out);
      out.lo = (out.lo + error) | 0;
      return knows;
    },
  },
});
