import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { until } from '../../support/study.js';
import { assemble, COMMAND, fileWith, gcc, specula } from '../../support/tools.js';
import { newPath, on, RESET, resultOf } from './support.js';

const FULL_ISA = ['-march=rv64gc', '-Wl,-Ttext=0x10000', '-Wl,-Tdata=0x20000'];
const wide = (value) => `0x${BigInt.asUintN(64, BigInt(value)).toString(16).padStart(16, '0')}`;

function logOf(args, options = {}) {
  const path = newPath('commits.log');
  const run = specula([...args, '--commit-log', path], options);
  expect(readdirSync(dirname(path)), run.stderr).toEqual(['commits.log']);
  return { ...run, lines: readFileSync(path, 'utf8').split('\n').slice(0, -1) };
}

describe.each(['exec', 'run'])('%s', (command) => {
  it("writes each kind of result in Spike's layout", () => {
    const [third, one, three] = [0x3fd5555555555555n, 0x3ff0000000000000n, 0x4008000000000000n].map(wide);
    const [data, inexact] = [`mem ${wide(0x20000)}`, `c1_fflags ${wide(1)}`];
    // The encodings and values are worked out from the ISA manual.
    const cases = [
      ['c.li a1, -2', `(0x55f9) x11 ${wide(-2)}`],
      ['.option norvc\nlui t0, 0x20', `(0x000202b7) x5  ${wide(0x20000)}`],
      ['sb a1, 0(t0)', `(0x00b28023) ${data} 0xfe`],
      ['sh a1, 0(t0)', `(0x00b29023) ${data} 0xfffe`],
      ['lwu t1, 0(t0)', `(0x0002e303) x6  ${wide(0xfffe)} ${data}`],
      ['ld zero, 0(t0)', `(0x0002b003) ${data}`],
      ['amoadd.w t2, a1, (t0)', `(0x00b2a3af) x7  ${wide(0xfffe)} ${data} ${data} 0x0000fffc`],
      ['lr.d t2, (t0)', `(0x1002b3af) x7  ${wide(0xfffc)} ${data}`],
      ['sc.d zero, a1, (t0)', `(0x18b2b02f) ${data} ${wide(-2)}`],
      ['sc.d t2, a1, (t0)', `(0x18b2b3af) x7  ${wide(1)}`],
      ['fld f1, 8(t0)', `(0x0082b087) f1  ${one} mem ${wide(0x20008)}`],
      ['fld f2, 16(t0)', `(0x0102b107) f2  ${three} mem ${wide(0x20010)}`],
      ['fdiv.d f0, f1, f2', `(0x1a20f053) f0  ${third} ${inexact}`],
      ['fdiv.d f3, f1, f2', `(0x1a20f1d3) ${inexact} f3  ${third}`],
      ['fcvt.s.d f4, f1', `(0x4010f253) f4  0xffffffff3f800000`],
      ['csrrwi t1, fcsr, 4', `(0x00325373) c1_fflags ${wide(4)} c2_frm ${wide(0)} x6  ${wide(1)}`],
      ['fdiv.d f0, f1, f2', `(0x1a20f053) f0  ${third} c1_fflags ${wide(5)}`],
      ['csrr t1, fflags', `(0x00102373) x6  ${wide(5)}`],
      ['beq t0, zero, .', '(0x00028063)'],
      ['li a7, 64', `(0x04000893) x17 ${wide(64)}`],
      ['li a0, -1', `(0xfff00513) x10 ${wide(-1)}`],
      // A write to no descriptor gives -EBADF.
      ['ecall', `(0x00000073) x10 ${wide(-9)}`],
    ];
    const elf = assemble(cases.map(([code]) => code).join('\n'), '.data\n.dword 0\n.double 1, 3', FULL_ISA);
    const pcOf = (at) => wide(0x10000 + Math.max(0, 4 * at - 2));
    const { lines } = logOf([command, elf]);
    expect(lines.slice(0, -3)).toEqual(cases.map(([, text], at) => `core   0: 0 ${pcOf(at)} ${text}`));
  });

  it("gives a board's privilege, and no line to an instruction that traps", () => {
    const elf = assemble(
      `la t0, handler\ncsrw mtvec, t0\nla t0, user\ncsrw mepc, t0\nmret
      user: nop\necall
      handler: la t0, tohost\nli t1, 1\nsd t1, 0(t0)`,
      '.data\n.globl tohost\ntohost: .dword 0',
      FULL_ISA.slice(1),
    );
    const { lines, status } = logOf([command, elf]);
    expect([status, lines.map((line) => line[10]).join('')]).toEqual([0, '333333303333']);
    expect(lines[2]).toContain(`) c773_mtvec ${wide(0x10024)}`);
    expect(lines[6]).toContain(`(0x30200073) c768_mstatus ${wide(0x80)}`);
    expect(lines[11]).toContain(`) mem ${wide(0x20000)} ${wide(1)}`);
  });

  it('keeps the lines before a fault', () => {
    const { lines, status } = logOf([command, assemble('li t0, 1\nld t1, 0(zero)')]);
    expect([status, lines]).toEqual([139, [expect.stringMatching(/ x5 {2}0x0+1$/)]]);
  });

  it('streams the log of a program that never ends', () => {
    const line = `"${process.execPath}" "${COMMAND}" ${command} "${assemble('1: j 1b')}" --commit-log - | head -n 5000`;
    expect(spawnSync('sh', ['-c', line], { encoding: 'utf8' }).stdout).toMatch(
      /^(core .*\(0x0000006f\)\n){5000}$/,
    );
  });
});

it("replaying the log gives QEMU's PC and registers at every instruction", () => {
  const source = `
    long stack[512];
    static unsigned char bytes[64]; static short halves[32]; static float singles[8]; static int counter;
    __attribute__((noinline)) double step(double x, long n) { return __builtin_sqrt(x + n % 97) / 1.7 + singles[n & 7]; }
    long work(void) {
      unsigned long seed = 1; double x = 0;
      for (int round = 0; round < 40; round++) {
        seed = seed * 6364136223846793005 + 1442695040888963407;
        bytes[seed >> 58] += halves[seed >> 20 & 31]; halves[seed >> 59] -= seed >> 9;
        if (seed >> 40 & 1) singles[seed >> 61] = x = step(x, seed >> 30);
        __atomic_fetch_add(&counter, (int)x + bytes[round], __ATOMIC_SEQ_CST);
      }
      return counter;
    }
    asm(".globl _start\\n_start: lla sp, stack + 4096\\ncall work\\nli a0, 0\\nli a7, 93\\necall");`;
  const elf = gcc('work.c', source, ['-O2', '-fno-math-errno', '-nostdlib', '-static', '-Wl,--no-relax']);
  const trace = newPath('qemu.log');
  execFileSync('qemu-riscv64', ['-d', 'cpu,fpu,nochain', '-D', trace, elf], {
    // The name of this option has changed.
    env: { ...process.env, QEMU_SINGLESTEP: '1', QEMU_ONE_INSN_PER_TB: '1' },
  });
  const states = readFileSync(trace, 'utf8')
    .split(/^ pc +/m)
    .slice(1);
  const { lines } = logOf(['run', elf, '--value', 'last', '--dependence', 'blind', '--recovery', 'reissue']);
  expect([lines.length > 1000, lines.length]).toEqual([true, states.length]);

  const registersIn = (text, pattern) => [...text.matchAll(pattern)].map(([, name, value]) => [name, value]);
  const [first, ...later] = states.map((state) =>
    Object.fromEntries([['pc', state.slice(0, 16)], ...registersIn(state, /([xf]\d+)\/\w+ +(\w{16})/g)]),
  );
  const replayed = { ...first };
  expect(Object.keys(replayed).length).toBe(1 + 64);
  for (const [at, expected] of later.entries()) {
    for (const [name, value] of registersIn(lines[at], / ([xf]\d+) +0x(\w{16})/g)) replayed[name] = value;
    replayed.pc = lines[at + 1].slice(14, 30);
    expect(JSON.stringify(replayed), lines[at]).toBe(JSON.stringify(expected));
  }
});

describe('run and exec write the same log', () => {
  it('of the warm-up and the measurement, on the compiled core', () => {
    const slice = ['molecule', '--skip', '100k', '--warmup', '3k', '--limit', '20k'];
    const { lines } = logOf(['exec', ...slice]);
    expect([lines.length, lines.some((line) => line.includes('c1_fflags'))]).toEqual([23_000, true]);
    const predictions = ['--value', 'hybrid', '--address', 'stride', '--recovery', 'reissue'];
    expect(logOf(['run', ...slice, ...predictions], on('webassembly')).lines).toEqual(lines);
  });

  it('when a marker starts --limit again', () => {
    const slice = [assemble(`nop\n${RESET}\n1: addi t0, t0, 1\nj 1b`), '--limit', '10'];
    const { lines } = logOf(['exec', ...slice]);
    expect([lines.length, logOf(['run', ...slice]).lines]).toEqual([4 + 10, lines]);
  });
});

describe('the file appears whole or not at all', () => {
  it('if the run is refused', () => {
    const path = fileWith('commits.log', 'earlier');
    expect(specula(['exec', assemble('nop'), '--warmup', '1k', '--commit-log', path]).status).toBe(125);
    expect([readdirSync(dirname(path)), readFileSync(path, 'utf8')]).toEqual([['commits.log'], 'earlier']);
  });

  it('if the run is killed', async () => {
    const path = fileWith('commits.log', 'earlier');
    const elf = assemble('li a0, 1\nmv a1, sp\nli a2, 1\nli a7, 64\necall\nli a0, 0\nli a7, 63\necall');
    const child = spawn(process.execPath, [COMMAND, 'exec', elf, '--commit-log', path]);
    // The guest has printed, and now waits for input.
    await once(child.stdout, 'data');
    expect(readdirSync(dirname(path))).toEqual([
      'commits.log',
      expect.stringMatching(/^commits.log.partial-/),
    ]);
    child.kill('SIGKILL');
    await until(() => readdirSync(dirname(path)).length === 1);
    expect(readFileSync(path, 'utf8')).toBe('earlier');
  });

  it('and a full disk is told', () => {
    const { status, stderr } = specula(['exec', assemble('nop'), '--commit-log', '/dev/full']);
    expect([status, stderr]).toEqual([
      125,
      expect.stringContaining('cannot write "/dev/full": the disk is full'),
    ]);
  });
});

it("on stdout it stands alone, and the guest's output goes to stderr", () => {
  const elf = assemble('li a0, 1\nla a1, text\nli a2, 5\nli a7, 64\necall', 'text: .ascii "hello"');
  const { stdout, stderr, json } = resultOf(['exec', elf, '--commit-log', '-']);
  expect(stdout).toMatch(new RegExp(`^(core .*\n){${json.instructions}}$`));
  expect(stderr).toMatch(/^hello\n/);
});
