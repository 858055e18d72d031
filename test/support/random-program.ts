/** Seeded programs that are dense in aliasing, mixed widths and branches. Each prints its whole state. */
import { assemble, print } from './tools.js';

const DATA = ['a0', 'a1', 'a2', 'a3', 'a4', 'a5', 't0', 't1'];
const ALU = [
  'add',
  'sub',
  'xor',
  'or',
  'and',
  'sll',
  'srl',
  'sra',
  'slt',
  'sltu',
  'addw',
  'subw',
  'sraw',
  'sh1add',
  'ror',
  'maxu',
  'binv',
];
const FLOATS = ['fa0', 'fa1', 'fa2', 'ft0'];
const FLOAT_PAIRS = ['fadd', 'fsub', 'fmul', 'fdiv', 'fmin', 'fsgnjx'];
const FUSED = ['fmadd', 'fmsub', 'fnmadd', 'fnmsub'];
const SLOW = ['mul', 'mulh', 'mulhu', 'mulw', 'div', 'divu', 'rem', 'remuw'];
const LOADS = ['lb', 'lbu', 'lh', 'lhu', 'lw', 'lwu', 'ld', 'ld'];
const STORES = ['sb', 'sh', 'sw', 'sd', 'sd'];
const BRANCHES = ['beq', 'bne', 'blt', 'bge', 'bltu', 'bgeu'];
/** s0 points here, 24 bytes short of a page's end, so accesses cross words, lines and pages. */
const ARENA_BYTES = 128;
const STATE_BYTES = ARENA_BYTES + 8 * (DATA.length + FLOATS.length);

export function randomProgram({ between, pick, chance, word }, scale = 1) {
  let labels = 0;
  const label = () => `L${labels++}`;
  const data = () => pick(DATA);
  const destination = () => (chance(0.05) ? 'zero' : data());
  const float = () => pick(FLOATS);
  const precision = () => pick(['d', 'd', 's']);
  const offset = () => (chance(0.5) ? 8 * between(0, 5) : between(0, 40));
  // t2 gets an address that depends on data, and that may come late.
  const computeAddress = () =>
    `${chance(0.4) ? `${pick(SLOW)} t2, ${data()}, ${data()}` : `mv t2, ${data()}`}\nandi t2, t2, ${pick([0, 7, 24, 63])}\nadd t2, t2, s0`;
  const access = (base) => {
    const isLoad = chance(0.55);
    if (chance(0.2))
      return `${pick(isLoad ? ['fld', 'flw'] : ['fsd', 'fsw'])} ${float()}, ${offset()}(${base})`;
    return `${isLoad ? `${pick(LOADS)} ${destination()}` : `${pick(STORES)} ${data()}`}, ${offset()}(${base})`;
  };
  const skipping = (branch, body) => {
    const end = label();
    return `${branch}, ${end}\n${body}\n${end}:`;
  };

  const simple = [
    () => `${pick(ALU)} ${destination()}, ${data()}, ${data()}`,
    () => `${pick(['addi', 'xori', 'andi'])} ${data()}, ${data()}, ${between(-9, 9)}`,
    () => `${pick(SLOW)} ${destination()}, ${data()}, ${data()}`,
    () => access('s0'),
    () => access('s0'),
    () => access('t2'),
    () => `${computeAddress()}\n${access('t2')}`,
    () => `${computeAddress()}\n${access('t2')}`,
    () => `${pick(FLOAT_PAIRS)}.${precision()} ${float()}, ${float()}, ${float()}`,
    // An addend that comes from memory, and a result that goes back to the integers.
    () =>
      `fld ft1, ${offset()}(t2)\n${pick(FUSED)}.d ft0, ${float()}, ${float()}, ft1\n${pick(['fmv.x.d', 'fcvt.l.d'])} ${data()}, ft0`,
    () => `fcvt.${precision()}.l ${float()}, ${data()}`,
    // A pointer that goes through memory: a wrong prediction of it leads to wild addresses.
    () => `sd t2, 0(s1)\n${access('s0')}\nld t3, 0(s1)\n${access('t3')}`,
    // A counter, which a stride predictor can follow until it wraps.
    () => `ld t3, 8(s1)\naddi t3, t3, 1\nandi t3, t3, 63\nsd t3, 8(s1)\nadd t2, t3, s0`,
    // Only a wrong path gets to these.
    () =>
      skipping(
        `mul t3, ${data()}, zero\nbeqz t3`,
        pick([access('zero'), access(data()), 'ecall', '.word 0', `jr ${data()}`, 'sw zero, 0(s2)']),
      ),
  ];
  const alone = [
    () => pick(['fence', 'fence.i', print('arena', 8)]),
    () => `${pick(['amoadd.d', 'amoswap.w', 'amomaxu.d'])} ${destination()}, ${data()}, (s0)`,
    () => pick([`fsrmi ${between(0, 4)}`, `fsflags ${data()}, zero`]),
  ];
  const compound = [
    (depth) => skipping(`${pick(BRANCHES)} ${data()}, ${data()}`, block(between(1, 5), depth + 1)),
    (depth) => skipping(`andi t3, ${data()}, 1\nbeqz t3`, block(between(1, 5), depth + 1)),
    () => `call function${between(0, 1)}`,
    () => `andi t3, ${data()}, 8\nadd t3, t3, s1\nld t3, 16(t3)\njalr t3`,
    (depth) => {
      const [top, counter] = [label(), `s${4 + depth}`];
      return `li ${counter}, ${between(1, 6)}\n${top}:\n${block(between(1, 5), depth + 1)}\naddi ${counter}, ${counter}, -1\nbnez ${counter}, ${top}`;
    },
    () => (chance(0.3) ? pick(alone)() : 'nop'),
  ];
  const block = (length, depth) =>
    Array.from({ length }, () => (depth < 2 && chance(0.25) ? pick(compound)(depth) : pick(simple)())).join(
      '\n',
    );
  const leaf = (name) =>
    `${name}:\naddi sp, sp, -16\nsd ra, 8(sp)\n${block(between(1, 6), 2)}\nld ra, 8(sp)\naddi sp, sp, 16\nret`;

  return assemble(
    `la s0, arena\nla s1, cells\nla s2, _start\nmv t2, s0\nli s3, ${scale * between(20, 45)}
    ${DATA.map((register) => `li ${register}, ${word()}`).join('\n')}
    outer:\n${block(between(15, 35), 0)}\naddi s3, s3, -1\nbnez s3, outer
    ${DATA.map((register, index) => `sd ${register}, ${ARENA_BYTES + 8 * index}(s0)`).join('\n')}
    ${FLOATS.map((register, index) => `fsd ${register}, ${ARENA_BYTES + 8 * (DATA.length + index)}(s0)`).join('\n')}
    ${print('arena', STATE_BYTES)}`,
    `${leaf('function0')}\n${leaf('function1')}
    .data\ncells: .dword 0, 0, function0, function1\n.balign 4096\n.zero 4072
    arena: .dword ${Array.from({ length: STATE_BYTES / 8 }, word).join(', ')}`,
    [`-march=rv64g${pick(['', 'c', 'c'])}_zba_zbb_zbs`],
  );
}
