/** Machine-mode traps. The expected values are the privileged specification's. */
import { describe, expect, it } from 'vitest';
import { EXECUTORS, UNCOMPRESSED } from '../support/differential.js';
import { gcc } from '../support/tools.js';

const [MACHINE, WERE_ON, ON] = [3n << 11n, 1n << 7n, 1n << 3n];
const TO_USER_MODE = 'la t0, 9f\ncsrw mepc, t0\nli t0, 3 << 11\ncsrc mstatus, t0\nmret\n9:';
const SAVE_AND_RETURN = `csrr s2, mcause\ncsrr s3, mepc\ncsrr s4, mtval\ncsrr s5, mstatus\naddi s6, s6, 1
  csrw mepc, s11\nmret`;

/** A board program. The handler goes on at s11, which is the end unless `body` moves it. */
const board = (body, handler = SAVE_AND_RETURN) =>
  gcc(
    'board.S',
    `.globl _start, tohost, fromhost\n_start: la t0, handler\ncsrw mtvec, t0\nla s11, end\nla s0, cell\nli a1, 77\nla s1, here
    ${body}\nend: li t0, 1\nsd t0, tohost, t1\n1: j 1b\n.balign 4\nhandler: ${handler}
    .data\n.balign 8\ncell: .dword 0, 0\ntohost: .dword 0\nfromhost: .dword 0`,
    [UNCOMPRESSED, '-nostdlib', '-static', '-Wl,--no-relax,-Ttext=0x80000000'],
  );

describe.each(Object.entries(EXECUTORS))('in the %s', (_name, run) => {
  const stateAfter = async (...program) => {
    const { emulator } = await run(board(...program));
    const [cell, here, a1, cause, pc, value, status, traps, s7] = [8, 9, 11, 18, 19, 20, 21, 22, 23].map(
      (register) => emulator.read(register),
    );
    return { cell, here, a1, cause, pc, value, status, traps, s7, exitCode: emulator.exitCode };
  };

  it.each([
    ['here: .word 0x0000000b', 2n, () => 0xbn],
    ['here: csrrw a1, cycle, a1', 2n, () => 0xc00595f3n],
    ['here: ebreak', 3n],
    ['addi t0, s0, 2\nhere: lr.w a1, (t0)', 4n, ({ cell }) => cell + 2n],
    ['here: ld a1, -8(zero)', 5n, () => 2n ** 64n - 8n],
    ['addi t0, s0, 4\nhere: amoadd.d a1, a1, (t0)', 6n, ({ cell }) => cell + 4n],
    ['here: sw a1, 16(zero)', 7n, () => 16n],
    ['here: amoswap.w a1, a1, (zero)', 7n, () => 0n],
    ['here: ecall', 11n, () => 0n],
    [`${TO_USER_MODE}\nhere: ecall`, 8n],
    [`${TO_USER_MODE}\nhere: csrr a1, mscratch`, 2n],
    [`${TO_USER_MODE}\nhere: mret`, 2n],
  ])('%j traps with cause %i, and nothing after it takes effect', async (body, cause, value) => {
    const state = await stateAfter(`${body}\nli a1, 5\nsd a1, 0(s0)`);
    expect(state).toMatchObject({ cause, pc: state.here, a1: 77n, traps: 1n, exitCode: 0 });
    expect(state.status & MACHINE).toBe(body.includes('9f') ? 0n : MACHINE);
    if (value) expect(state.value).toBe(value(state));
  });

  it('a jump to nowhere traps at its target', async () => {
    expect(await stateAfter('here: jr 64(zero)')).toMatchObject({ cause: 1n, pc: 64n, value: 64n });
  });

  it('a trap stacks the interrupt enable, and mret restores it', async () => {
    const { status, s7 } = await stateAfter('csrsi mstatus, 8\nla s11, 1f\nhere: ecall\n1: csrr s7, mstatus');
    expect([status, s7].map((bits) => bits & (MACHINE | WERE_ON | ON))).toEqual([
      MACHINE | WERE_ON,
      WERE_ON | ON,
    ]);
  });

  it('an instruction that traps is not counted, in a hot loop too', async () => {
    const loop =
      'la s11, 1f\nli s8, 2000\nrdinstret t2\nhere: ld a1, 0(zero)\n1: bne s6, s8, here\nrdinstret s7\nsub s7, s7, t2';
    expect(await stateAfter(loop)).toMatchObject({ traps: 2000n, s7: 1n + 2000n * (7n + 1n) });
  });

  it('a handler that faults itself ends the run with the first fault', async () => {
    const { emulator } = await run(board('here: .word 0', 'nop\nld a0, 0(zero)'));
    expect(emulator.exitCode).toBe(132);
  });

  it('waiting for ever for an interrupt, and virtual memory, are refused', async () => {
    expect((await stateAfter('here: wfi\ncsrw satp, zero')).traps).toBe(0n);
    await expect(run(board('here: wfi\nj here'))).rejects.toThrow(/waits for an interrupt at pc 0x8000/);
    await expect(run(board('here: li t0, 8 << 60\ncsrw satp, t0'))).rejects.toThrow(/virtual memory/);
  });
});
