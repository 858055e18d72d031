import { describe, expect, it } from 'vitest';
import { assemble, fileWith, gcc, PICOLIBC } from '../support/tools.js';
import { runGuest } from './guests.js';

const PORTS = '.section .tohost, "aw", @progbits\ntohost: .dword 0\nfromhost: .dword 0';
const send = (register) => `sd ${register}, tohost, t0`;
const onBoard = (body, after = '', flags = ['-Wl,-Ttext=0x80000000']) =>
  assemble(`${body}\n1: j 1b`, `${after}\n${PORTS}`, flags);

describe.each(['exec', 'run'])('%s: HTIF', (job) => {
  it.each([
    [0, 0],
    [5, 5],
    [256, 255],
    [1337, 57],
    [-1, 255],
  ])('turns exit code %i into status %i', async (code, status) => {
    const run = await runGuest(onBoard(`li a0, ${2 * code + 1}\n${send('a0')}`), { job });
    expect([run.status, run.warnings.length]).toEqual([status, Number(code !== status)]);
  });

  it("reads the console, and gives ecall to the program's own handler", async () => {
    const elf = onBoard(
      `la t0, handler\ncsrw mtvec, t0\nli a0, 0x0100 << 48\n${send('a0')}\nlbu a1, fromhost\necall`,
      `handler: csrr a0, mcause\nadd a0, a0, a1\nslli a0, a0, 1\nori a0, a0, 1\n${send('a0')}`,
    );
    expect((await runGuest(elf, { job, stdin: 'A' })).status).toBe(11 + 65);
  });

  it('faults on a call block that is not in memory', async () => {
    expect((await runGuest(onBoard(`li a0, 16\n${send('a0')}`), { job })).status).toBe(139);
  });

  it('runs a segment that has no permissions, with 2 GiB of RAM', async () => {
    const script = 'PHDRS { all PT_LOAD FLAGS(0); } SECTIONS { . = 0x80000000; .text : { *(.text) } :all }';
    const body = `li a1, 0xfffffff8\nli a0, 15\nsd a0, 0(a1)\nld a2, 0(a1)\n${send('a2')}`;
    expect((await runGuest(onBoard(body, '', ['-T', fileWith('board.ld', script)]), { job })).status).toBe(7);
  });
});

it("a fault under picolibc's own handler is reported, and one under the program's is handled", async () => {
  const source = `#include <stdlib.h>
    __attribute__((aligned(4))) static void handler(void) { exit(9); }
    int main(int argc) { if (argc > 1) __asm__ volatile("csrw mtvec, %0" :: "r"(handler)); return *(volatile int *)8; }`;
  const elf = gcc('trap.c', `__asm__(".option arch, +zicsr");\n${source}`, PICOLIBC);
  expect((await runGuest(elf)).status).toBe(139);
  expect((await runGuest(elf, { args: ['own'] })).status).toBe(9);
});
