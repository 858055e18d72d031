import { expect, it } from 'vitest';
import { interpret } from '../support/machine.js';
import { assemble } from '../support/tools.js';

const faultOf = async (line) => {
  const { exitCode, fault } = (await interpret(assemble(line, '', ['-march=rv64gqv_zfh_zbc_zbkb_zicboz'])))
    .emulator;
  return `${exitCode} ${fault.cause}`;
};

it.each([
  ['vsetvli t0, a0, e32, m1', 'V (vector)'],
  ['vle8.v v1, (sp)', 'V (vector)'],
  ['vse64.v v1, (sp)', 'V (vector)'],
  ['csrr a0, vlenb', 'V (vector)'],
  ['csrwi vxrm, 0', 'V (vector)'],
  ['fsh fa0, 0(sp)', 'Zfh'],
  ['fadd.h fa0, fa0, fa0', 'Zfh'],
  ['fcvt.d.h fa0, fa0', 'Zfh'],
  ['fnmadd.q fa0, fa0, fa0, fa0', 'Q'],
  ['clmul a0, a0, a0', 'Zbc'],
  ['pack a0, a0, a1', 'Zbk'],
  ['cbo.zero (sp)', 'Zicbom or Zicboz'],
  ['sfence.vma', 'S'],
])('%s names its extension, and how to rebuild', async (line, name) => {
  const message = await faultOf(line);
  expect(message).toContain(`132 illegal instruction: it belongs to the ${name}`);
  expect(message).toContain('-march=rv64gc');
});

it.each(['mret', 'wfi', 'csrr a0, satp', 'csrw pmpaddr0, a0'])(
  '%s is illegal in a Linux process',
  async (line) => {
    expect(await faultOf(line)).toMatch(/^132 illegal instruction: .* is only for bare-metal programs/);
  },
);

it('a misaligned atomic is a bus error, as in Linux', async () => {
  expect(await faultOf('addi t0, sp, 2\namoor.w a0, a0, (t0)')).toMatch(/^135 bus error/);
});
