/** Each limit of docs/limits.md that has no test beside its own subject. Large files are sparse, and are never read. */
import { readFileSync, truncateSync } from 'node:fs';
import { expect, it } from 'vitest';
import { sha256Of } from '../../../src/base/sha256.js';
import { Reports } from '../../../src/cli/options/report.js';
import { compare, execute, resolveConfig } from '../../../src/index.js';
import { readToEnd } from '../../../src/os/console.js';
import { parseExecutable } from '../../../src/os/elf.js';
import { OverlayBudget } from '../../../src/os/files/overlay.js';
import { columns } from '../../../src/report/format.js';
import { pack, unpack } from '../../../src/run/checkpoint/container.js';
import { Recorder } from '../../../src/run/checkpoint/recorder.js';
import { readResults } from '../../../src/study/results-file.js';
import { loadFiles } from '../../../src/study/sample/files.js';
import { emulate } from '../../support/machine.js';
import { assemble, fileWith, print, words } from '../../support/tools.js';

const [MIB, GIB] = [2 ** 20, 2 ** 30];
const machine = (path) => resolveConfig({ machine: path });
const range = (length) => Array.from({ length }, (_, index) => index + 1);

function sparse(name, bytes) {
  const path = fileWith(name, 'T:1');
  truncateSync(path, bytes);
  return path;
}

it.each([
  ['machine file', '16 MiB', 16 * MIB, 'm.toml', machine],
  ['study', '16 MiB', 16 * MIB, 's.toml', (study) => compare({ study })],
  ['plug-in', '64 MiB', 64 * MIB, 'p.ts', (value) => resolveConfig({ set: { value } })],
  ['file of results', '500 MiB', 500 * MIB, 'r.json', readResults],
  ['program', '2 GiB', 2 * GIB, 'p.elf', (program) => execute({ program })],
  ['file of vectors', '2 GiB', 2 * GIB, 'p.bb', (load) => loadFiles({ load })],
  ['line of vectors', '64 MiB', 64 * MIB, 'p.bb', (load) => loadFiles({ load })],
  ['checkpoint', '4 GiB', 4 * GIB, 'c.ckpt', (restore) => execute({ program: 'lzw', restore })],
  [
    'stdin file',
    '2 GiB',
    2 * GIB,
    'in',
    (stdin) =>
      compare({ study: fileWith('s.json', JSON.stringify({ programs: [{ program: 'lzw', stdin }] })) }),
  ],
])('a %s is refused past %s', async (_kind, limit, bytes, name, read) => {
  await expect(async () => read(sparse(name, bytes + 1))).rejects.toThrow(`the limit of ${limit}`);
});

it('a machine file may be as long as its limit, and may not be endless', () => {
  expect(machine(fileWith('m.json', '{"l1d.ways": 2}'.padEnd(16 * MIB))).l1d.ways).toBe(2);
  expect(() => machine('/dev/zero')).toThrow('larger than the limit of 16 MiB');
});

it('stdin that must be kept may not be endless either', () => {
  expect(() => readToEnd((into) => into.length, MIB)).toThrow(/stdin is kept in memory.*limit of 1 MiB/);
});

it.each([`${'a.'.repeat(17)}a = 1`, `{"a": ${'['.repeat(50_000)}${']'.repeat(50_000)}}`])(
  'tables and lists nest 16 deep (%#)',
  (text) => expect(() => machine(fileWith('m.toml', text))).toThrow('nested over 16 deep'),
);

it.each([
  ['core.robEntries', 8192],
  ['core.issueWidth', 64],
  ['core.intRegisters', 16384],
  ['l3.size', 256 * MIB],
  ['dependence.entries', 2 ** 20],
  ['branch.baseEntries', 2 ** 24],
])('%s is at most %i', (key, most) => {
  expect(() => resolveConfig({ set: { [key]: most } })).not.toThrow();
  expect(() => resolveConfig({ set: { [key]: 2 * most } })).toThrow(
    new RegExp(`${key} must be .* to ${most}`),
  );
});

it('a comparison is refused past 100,000 runs, before its machines are made', async () => {
  const vary = { 'memory.latency': range(250), 'l3.latency': range(201) };
  await expect(compare({ programs: ['lzw', 'lisp'], vary })).rejects.toThrow('more than 100000 runs');
});

it('and past 40,000 if they are to go into one JSON file', () => {
  const [json, csv] = [{ json: '-' }, { csv: '-' }].map((flags) => new Reports(flags, []));
  json.checkRoomFor(40_000);
  csv.checkRoomFor(100_000);
  expect(() => json.checkRoomFor(40_001)).toThrow('--json holds at most 40000 runs');
});

it('a long table, which is laid out in parts, has the same columns throughout', () => {
  const rows = range(100).map((row) => [row === 70 ? 'the widest' : 'a', String(row)]);
  expect(columns(rows, { colAligns: ['left', 'right'] })).toEqual(
    rows.map(([name, row]) => name.padEnd(10) + row.padStart(5)),
  );
});

it('an ELF file has at most 1024 segments, which together fit the guest space', async () => {
  const file = readFileSync(assemble('nop', '.data\n.zero 0x10000'));
  const withSegments = (count, bytes) => {
    const copy = Buffer.from(file);
    copy.writeUInt16LE(count, 56);
    for (let at = 64; at < 64 + 56 * count; at += 56) {
      copy.fill(0, at, at + 56).writeUInt32LE(1, at);
      copy.writeUInt32LE(bytes, at + 40);
    }
    return parseExecutable(copy, 'it');
  };
  await expect(withSegments(1025, 1)).rejects.toThrow('has 1025 segments, and the limit is 1024');
  await expect(withSegments(3, 1.5 * GIB)).rejects.toThrow('together are larger than the 4 GiB');
});

it.each([64, 72])(
  "a checkpoint's length at offset %i allocates no more than its frames can hold",
  (field) => {
    const file = pack('{}', [new Uint8Array(10)]);
    file.writeBigUInt64LE(BigInt(200 * MIB), field);
    file.write(sha256Of(file.subarray(56)), 24, 'hex');
    expect(() => unpack(file)).toThrow('lengths that it cannot hold');
  },
);

it('a guest has 1024 descriptors, and then gets EMFILE as under Linux', async () => {
  const body = 'la s0, answer\n1: sd a0, 0(s0)\nli a0, 1\nli a7, 23\necall\nbgez a0, 1b\nsd a0, 8(s0)';
  const { output } = await emulate(assemble(`${body}\n${print('answer', 16)}`, '.data\nanswer: .zero 16'));
  expect(words(output).map((word) => BigInt.asIntN(64, word))).toEqual([1023n, -24n]);
});

it('a guest that asks for more than its space has gets ENOMEM, and the user a warning', async () => {
  const map =
    'li a0, 0\nli a1, 1 << 32\nli a2, 3\nli a3, 0x22\nli a7, 222\necall\nneg a0, a0\nli a7, 93\necall';
  const { emulator, warnings } = await emulate(assemble(map));
  expect([emulator.exitCode, warnings]).toEqual([12, [expect.stringContaining('4 GiB')]]);
});

it('vectors that overlap allocate no more than Linux would move', async () => {
  const read = 'li a0, 0\nla a1, vectors\nli a2, 1024\nli a7, 65\necall';
  const data = '.data\nvectors:\n.rept 1024\n.dword room, 1 << 24\n.endr\n.bss\nroom: .zero 1 << 24';
  const { output } = await emulate(assemble(`${read}\n${print('room', 5)}`, data), { stdin: 'hello' });
  expect(output.toString()).toBe('hello');
});

it('files in memory take 2 GiB, and the output in a checkpoint 1 GiB', () => {
  const budget = new OverlayBudget();
  budget.change(2 * GIB);
  expect(() => budget.change(1)).toThrow('written over 2 GiB');
  const recorder = new Recorder(
    { read: () => 0 },
    () => {},
    () => {},
  );
  recorder.outputBytes = GIB;
  recorder.console.write(1, new Uint8Array(1));
  expect(() => recorder.console.flush()).toThrow('printed over 1 GiB');
});
