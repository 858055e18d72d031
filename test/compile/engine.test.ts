import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { simulate } from '../../src/index.js';
import { offsetOracle, runOn } from '../support/machine.js';
import { assemble, print, ROOT, specula } from '../support/tools.js';

afterEach(() => vi.unstubAllEnvs());

async function runWith(engine, elf, set, options) {
  const fallbacks = [];
  const cores = [];
  const beforeRun = (core) => {
    cores.push(core);
    core.engine.onFallback = (message) => fallbacks.push(message);
  };
  const run = await runOn(engine, elf, set, { ...options, beforeRun });
  return { counts: { ...run }, engine: cores[0].engine.name, fallbacks };
}

const sumTo = (count) =>
  assemble(
    `la s0, sum\nli s1, ${count}
    again:\nld t0, 0(s0)\nadd t0, t0, s1\nsd t0, 0(s0)\naddi s1, s1, -1\nbnez s1, again\n${print('sum', 8)}`,
    '.data\n.balign 8\nsum: .dword 0',
  );

it('a run that turns out long is compiled on the way, with the same counts', async () => {
  const elf = sumTo(70_000);
  const plain = await runWith('javascript', elf);
  expect(plain.counts.output.readBigUInt64LE()).toBe((70_000n * 70_001n) / 2n);
  expect(await runWith('auto', elf)).toEqual({ ...plain, engine: 'webassembly' });
  expect((await runWith('auto', sumTo(10))).engine).toBe('javascript');
});

it('a predictor that cannot be compiled runs as JavaScript, unless that is forbidden', async () => {
  const [elf, predictors] = [sumTo(70_000), offsetOracle('value', 0)];
  const { counts, engine } = await runWith('auto', elf, {}, { predictors });
  expect([engine, counts.value.correct]).toEqual(['javascript', 70_000]);
  await expect(runWith('webassembly', elf, {}, { predictors })).rejects.toThrow(
    /cannot be compiled: .* uses the function predict.*Unset SPECULA_ENGINE/,
  );
});

it('a long run that falls back says why once, and a short one or a chosen engine says nothing', async () => {
  const options = { predictors: offsetOracle('value', 0) };
  expect((await runWith('auto', sumTo(70_000), {}, options)).fallbacks).toEqual([
    expect.stringMatching(/runs as JavaScript.*because .* uses the function predict/),
  ]);
  // It loops enough to look long, so compiling is tried.
  expect((await runWith('auto', sumTo(5000), {}, options)).fallbacks).toEqual([]);
  expect((await runWith('javascript', sumTo(70_000), {}, options)).fallbacks).toEqual([]);
});

it("a result names its engine, and a plug-in's long run warns on stderr, alone and in a comparison", () => {
  const plugin = join(ROOT, 'examples/value.ts');
  const run = (...args) => {
    const { stdout, stderr } = specula([...args, '--json', '-']);
    const result = JSON.parse(stdout);
    return [(result.runs?.[0] ?? result).host.engine, /as JavaScript.*because the plug-in/.test(stderr)];
  };
  expect(run('run', 'lzw', '--limit', '110k')).toEqual(['webassembly', false]);
  expect(run('run', 'lzw', '--limit', '1k', '--value', plugin)).toEqual(['javascript', false]);
  expect(run('run', 'lzw', '--limit', '110k', '--value', plugin)).toEqual(['javascript', true]);
  expect(run('compare', 'lzw', '--limit', '110k', '--value', plugin)).toEqual(['javascript', true]);
});

it('a guest that rewrites its code without end is followed into a fresh heap', async () => {
  // Each turn changes one immediate, so the 3000 instructions after it are decoded anew.
  const elf = assemble(
    `la a0, patched\nsrli a0, a0, 12\nslli a0, a0, 12\nli a1, 4096\nli a2, 7\nli a7, 226\necall
    li s1, 80\nla s2, patched\nli s3, 0\nli s4, 1 << 20
    again:\nlw t0, 0(s2)\nadd t0, t0, s4\nsw t0, 0(s2)\nfence.i
    .option norvc\n.balign 4\npatched:\naddi s3, s3, 0\n.rept 3000\naddi s3, s3, 1\n.endr
    addi s1, s1, -1\nbeqz s1, done\nj again
    done:\nla t0, sum\nsd s3, 0(t0)\n${print('sum', 8)}`,
    '.data\n.balign 8\nsum: .dword 0',
  );
  const compiled = await runWith('webassembly', elf);
  expect(compiled.counts.output.readBigUInt64LE()).toBe(BigInt((80 * 81) / 2 + 80 * 3000));
  expect(compiled.counts).toEqual((await runWith('javascript', elf)).counts);
});

it('an engine that does not exist is refused, with the choices', async () => {
  vi.stubEnv('SPECULA_ENGINE', 'wasm');
  await expect(simulate({ program: 'lisp', limit: 10 })).rejects.toThrow(
    /one of auto, javascript, webassembly/,
  );
});
