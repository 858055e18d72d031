import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { decode } from '../../src/isa/decoder.js';
import { Kind } from '../../src/isa/definition.js';
import { COMPRESSED } from '../../src/isa/table/compressed.js';
import { expectOutput, UNCOMPRESSED } from '../support/differential.js';
import { randomFrom } from '../support/random.js';
import { assemble, fileWith, print, qemu, words } from '../support/tools.js';

const HALFWORDS = Array.from({ length: 1 << 16 }, (_, word) => word).filter((word) => (word & 3) !== 3);
const rowOf = (word) =>
  decode(0, word).kind === Kind.Invalid
    ? undefined
    : COMPRESSED.find(({ mask, match }) => (word & mask) === match);
const numbers = (count) => Array.from({ length: count }, (_, n) => n);

it('every halfword is the instruction that objdump says, or none', () => {
  const file = fileWith('all.bin', new Uint8Array(Uint16Array.from(HALFWORDS).buffer));
  const listing = execFileSync(
    'riscv64-unknown-elf-objdump',
    ['-D', '-b', 'binary', '-m', 'riscv:rv64', '-M', 'no-aliases', file],
    {
      encoding: 'utf8',
      maxBuffer: 1 << 24,
    },
  );
  const names = [...listing.matchAll(/^ *\w+:\t\w{4} +\t(\S+)/gm)].map(([, name]) =>
    name.startsWith('c.') && name !== 'c.unimp' ? name.replace(/64$/, '') : undefined,
  );
  expect(names).toHaveLength(HALFWORDS.length);
  // The specification reserves c.addi16sp with no immediate, which some versions of objdump accept.
  const differing = HALFWORDS.filter((word, index) => word !== 0x6101 && rowOf(word)?.name !== names[index]);
  expect(differing).toEqual([]);
});

/** The test keeps gp, tp and t0 for itself. */
const FREE = [1, 2, ...numbers(32).slice(6)];
const isFree = ({ rd, sourceA, sourceB, sourceC }) =>
  [rd, sourceA, sourceB, sourceC].every((register) => register < 3 || register > 5);
const STATE_BYTES = 8 * 64;
const MEMORY_BYTES = 1024;
/** Wherever a jump lands in this, ra says where. */
const landingField = `.rept 1030\n.2byte 0x9282 /* c.jalr t0 */\n.endr`;

it.each(COMPRESSED.filter(({ name }) => name !== 'c.ebreak').map((row, seed) => [row.name, row, seed]))(
  '%s leaves every register and memory as QEMU does',
  async (_name, row, seed) => {
    const { pick, word, between, chance } = randomFrom(seed);
    const encodings = HALFWORDS.filter(
      (half) => (half & row.mask) === row.match && rowOf(half) === row && isFree(decode(0, half)),
    );
    const cases = numbers(48).map(() => pick(encodings));
    const { kind } = decode(0, cases[0]);
    const registerValue = () => {
      if (kind === Kind.Load || kind === Kind.Store) return `memory + ${between(0, 500)}`;
      if (kind === Kind.JumpRegister) return `field + ${between(0, 2000)}`;
      return kind === Kind.Branch && chance(0.5) ? 0 : word();
    };
    const around = kind === Kind.Branch || kind === Kind.Jump ? landingField : '';
    const every = (integer, float) =>
      [
        ...FREE.map((n) => `${integer} x${n}, ${8 * n}(gp)`),
        ...numbers(32).map((n) => `${float} f${n}, ${256 + 8 * n}(gp)`),
      ].join('\n');
    const elf = assemble(
      `${cases.map((half, index) => `la gp, states + ${STATE_BYTES * index}\njal tp, load\nla t0, 2f\nj 1f\n${around}\n1: .2byte ${half}\n${around}\n2: jal tp, save`).join('\n')}
      ${print('states', cases.length * STATE_BYTES + MEMORY_BYTES)}`,
      `load: ${every('ld', 'fld')}\njr tp\nsave: ${every('sd', 'fsd')}\njr tp\nfield: ${landingField}
      .data\nstates: ${cases.map(() => `.dword ${numbers(32).map(registerValue)}, ${numbers(32).map(word)}`).join('\n')}
      memory: .dword ${numbers(MEMORY_BYTES / 8).map(word)}`,
      [UNCOMPRESSED],
    );
    await expectOutput(
      elf,
      words(qemu(elf)),
      (index) => `register ${index % 64} after 0x${cases[index >> 6]?.toString(16)}`,
    );
  },
);
