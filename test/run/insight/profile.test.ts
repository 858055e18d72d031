import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { linesAt } from '../../../src/os/dwarf/lines.js';
import { sectionNamed } from '../../../src/os/elf-tables.js';
import { assemble, fileWith, gcc, ROOT, specula } from '../../support/tools.js';
import {
  DUMP,
  loopOf,
  MISS,
  measureLoop,
  newPath,
  on,
  RESET,
  ROUNDS,
  resultOf,
  sum,
  WIDTH,
} from './support.js';

const profileLoop = (lines, flags = [], start = undefined) =>
  measureLoop(loopOf(lines, start), lines.length, ['--profile', ...flags]);

describe('on paper', () => {
  it('a load that misses comes before one that hits', () => {
    const lines = ['ld t1, 0(s1)', 'ld t0, 0(a0)', 'add a0, a0, t0', 'addi a0, a0, 64', 'j loop'];
    const { json, stderr } = profileLoop(lines, ['--profile-top', '1'], 'cold');
    // Of a round's 146 cycles, the last 4 are a hit's, and three other instructions commit in the first of them.
    const lost = {
      load: ROUNDS * (4 * WIDTH - 3),
      memory: ROUNDS * MISS * WIDTH,
      dependence: 0,
      misspeculation: 0,
    };
    expect(json.profile.loads).toMatchObject([
      {
        instruction: 'ld t0, 0(a0)',
        function: 'loop+0x4',
        source: null,
        cycles: ROUNDS * (MISS + 3.25),
        commitSlots: lost,
        loads: ROUNDS,
        l1Misses: ROUNDS,
        stores: [],
      },
      { instruction: 'ld t1, 0(s1)', function: 'loop+0x0', cycles: 0, loads: ROUNDS, l1Misses: 0 },
    ]);
    expect(stderr.slice(stderr.indexOf('\nThe '))).toBe(`
The 1 costliest of 2 loads took 98.1% of the cycles.

  1. ${json.profile.loads[0].pc}  ld t0, 0(a0)  loop+0x4
     cost   14,325 cycles, 98.1% of the run: memory 97.7%, load 2.3%
     loads  100: 100% missed the L1D, 0.0% forwarded
`);
  });

  it('a violation goes to the store that found it, and its squash to the load', () => {
    const lines = [
      'div a0, a0, a1',
      'sw zero, 0(a0)',
      'sw zero, 4(s1)',
      'ld t0, 0(s1)',
      'add a0, a0, t0',
      'j loop',
    ];
    const { json, stderr } = profileLoop(lines);
    expect(json.profile.loads).toMatchObject([
      {
        // Both stores commit in the cycle after the squash, and the load could have 13 cycles later.
        commitSlots: { misspeculation: ROUNDS * (13 * WIDTH - 2) },
        dependence: { violations: ROUNDS },
        stores: [
          { instruction: 'sw zero, 0(a0)', function: 'loop+0x4', matches: 0, violations: ROUNDS },
          { instruction: 'sw zero, 4(s1)', function: 'loop+0x8', matches: ROUNDS, violations: 0 },
        ],
      },
    ]);
    expect(stderr).toMatch(/dependence +blind: 0\.0% told to wait, 100 violations, 0 false dependences\n/);
    expect(stderr).toMatch(/store +0 matches, 100 violations: 0x\w+ {2}sw zero, 0\(a0\) {2}loop\+0x4\n/);
  });

  it('each predictor and observer has its own score on each load', () => {
    // One load has a constant value at a moving address, and the other a value that never repeats.
    const lines = [
      'ld t0, 0(a0)',
      'addi a0, a0, 8',
      'ld t1, 0(s1)',
      'mul t2, a0, a0',
      'sd t2, 0(s1)',
      'fence',
      'j loop',
    ];
    const flags = ['--value', 'last', '--observe', 'address=last', '--observe', 'address=stride'];
    const { json, stderr } = profileLoop(lines, flags, 'cold');
    const score = (correct) => ({ eligible: ROUNDS, predicted: correct, correct });
    const [all, none, absent] = [score(ROUNDS), score(0), { eligible: 0, predicted: 0, correct: 0 }];
    expect(json.profile.loads.toSorted((a, b) => a.pc - b.pc)).toMatchObject([
      { value: all, address: absent, observers: [none, all] },
      { value: none, address: absent, observers: [all, all] },
    ]);
    expect(stderr).toMatch(
      /value +last: coverage 100%, accuracy 100%\n +observer +address=last: coverage 0\.0%, accuracy -\n +observer +address=stride: coverage 100%/,
    );
  });

  it('the squash after a wrong value goes to the load that was given it', () => {
    const lines = ['ld t0, 0(s1)', 'add t1, t0, t0', 'ld zero, 8(s1)', 'j loop'];
    const flags = [
      '--value',
      'synthetic',
      '--set',
      'value.accuracy=0',
      '--set',
      'speculation.onlyIfConsumed=false',
    ];
    const { json } = profileLoop(lines, flags);
    // The load commits a cycle after the squash, behind two others, and the next instruction 13 cycles later.
    expect(
      json.profile.loads.map(({ commitSlots, value }) => [commitSlots.misspeculation, value.predicted]),
    ).toEqual([
      [ROUNDS * (13 * WIDTH - 3), ROUNDS],
      [0, 0],
    ]);
  });

  it('only the last marked region counts', () => {
    const loads = (register, count) =>
      `li s0, ${count}\n1: ld ${register}, 0(sp)\naddi s0, s0, -1\nbnez s0, 1b`;
    const elf = assemble(
      [loads('t0', 3), RESET, loads('t1', 4), DUMP, RESET, loads('t2', 5), DUMP, loads('t3', 6)].join('\n'),
    );
    const { json } = resultOf(['run', elf, '--profile']);
    expect(json.profile.loads).toMatchObject([{ instruction: 'ld t2, 0(sp)', loads: 5 }]);
  });
});

it.each([
  [
    'javascript',
    '--limit 15k --dependence store-distance --renaming value-file --address stride --recovery reissue',
  ],
  ['webassembly', '--limit 100k --dependence load-wait --set dependence.clearInterval=3000 --value last'],
])("run as %s, the loads' counts add up to the run's", (engine, flags) => {
  const observers = '--observe address=last --observe value=stride';
  const args = `run sheet --skip 1M --warmup 2001 --profile ${observers} ${flags}`;
  const { json } = resultOf(args.split(' '), on(engine));
  const { loads } = json.profile;
  const at = (tree, path) => path.split('.').reduce((part, key) => part[key], tree);
  const total = (path) => sum(loads.map((load) => at(load, path)));
  const paths = Object.entries({
    commitSlots: 'load memory dependence',
    loadWaits: 'address disambiguation memory',
    dependence: 'violations falseDependences predictedDependent bypasses wrongBypasses',
    ...Object.fromEntries(
      ['address', 'value', 'renaming', 'observers.0', 'observers.1'].map((kind) => [
        kind,
        'eligible predicted correct',
      ]),
    ),
  }).flatMap(([group, keys]) => keys.split(' ').map((key) => `${group}.${key}`));
  for (const path of ['loads', 'forwardedLoads', ...paths])
    expect([path, total(path)]).toEqual([path, at(json, path)]);
  expect(paths.filter((path) => total(path) > 0).length).toBeGreaterThan(15);
  expect(total('l1Misses')).toBe(json.observers[0].l1Misses.eligible);
  expect(total('commitSlots.misspeculation')).toBe(json.commitSlots.misspeculation);
  const stores = loads.flatMap((load) => load.stores);
  expect(sum(stores.map(({ matches }) => matches))).toBe(json.loads - json.aliasing.dynamic.none);
  expect(sum(stores.map(({ violations }) => violations))).toBe(json.dependence.violations);
});

describe('source lines', () => {
  const binutil = (name, args, input = '') =>
    execFileSync(`riscv64-unknown-elf-${name}`, args, { input, encoding: 'utf8' });
  const SOURCE = `#include "parts/part.h"
    volatile long table[64];
    int main(void) {
      long sum = first(table);
      for (int i = 0; i < 64; i++)
        sum += table[i];
      return sum;
    }`;
  const HEADER = 'static inline long first(volatile long *numbers) {\n  return numbers[0];\n}';
  function sourceFile() {
    const path = fileWith('sum.c', SOURCE);
    mkdirSync(join(dirname(path), 'parts'));
    writeFileSync(join(dirname(path), 'parts/part.h'), HEADER);
    return path;
  }
  const placesIn = ({ json }) =>
    json.profile.loads
      .filter((load) => load.function?.startsWith('main+'))
      .map(({ source, loads }) => [source, loads])
      .sort();
  const EXPECTED = [
    ['parts/part.h:2', 1],
    ['sum.c:6', 64],
  ];

  it('are there for a source file, whose checkpoint still fits', () => {
    const [source, checkpoint] = [sourceFile(), newPath('at-main')];
    expect(specula(['checkpoint', source, '--from', 'main', '--output', checkpoint]).status).toBe(0);
    const run = resultOf(['run', source, '--restore', checkpoint, '--profile']);
    expect(placesIn(run)).toEqual(EXPECTED);
    expect(run.stderr).toMatch(/ main\+0x\w+ {2}sum\.c:6\n/);
  });

  it('are there for a dynamic, position-independent program, with functions of its libraries', () => {
    const folder = dirname(sourceFile());
    execFileSync('riscv64-linux-gnu-gcc', ['-O2', '-g', '-pie', '-fPIE', 'sum.c'], { cwd: folder });
    const run = resultOf(['run', join(folder, 'a.out'), '--from', 'main', '--profile']);
    expect(placesIn(run)).toEqual(EXPECTED);
    expect(run.json.profile.loads.map((load) => load.function)).toContainEqual(
      expect.stringMatching(/^\w+\+0x\w+ of libc\.so\.6$/),
    );
  });

  it.each([
    [4, '-gdwarf-4'],
    [5, '-gdwarf-5 -gz'],
  ])('of DWARF %i are those of addr2line and readelf', (version, flags) => {
    const elf = newPath('program.elf');
    const sources = [
      'lzw.c',
      'runtime/start.S',
      'runtime/exit.c',
      'runtime/malloc.c',
      'runtime/printf.c',
      'runtime/string.c',
    ];
    const build =
      `${flags} -O1 -mno-relax -ffreestanding -nostdlib -ffunction-sections -Wl,--gc-sections`.split(' ');
    execFileSync('riscv64-unknown-elf-gcc', [...build, ...sources, '-o', elf], {
      cwd: join(ROOT, 'programs'),
    });
    const raw = binutil('readelf', ['--debug-dump=rawline', elf]);
    expect(raw).toMatch(new RegExp(`DWARF Version: +${version}`));

    const { address, size } = sectionNamed(readFileSync(elf), '.text');
    const addresses = Array.from({ length: size / 2 }, (_, at) => address + 2 * at);
    const input = addresses.map((each) => each.toString(16)).join('\n');
    const lines = linesAt(readFileSync(elf), addresses, (problem) => expect.fail(problem));
    // addr2line 2.40 names the wrong file at the start of a sequence of version 5, so files are readelf's.
    const expected = binutil('addr2line', ['-e', elf], input).match(/(?<=:)\d+/g);
    expect(addresses.map((each) => lines.get(each).split(':')[1])).toEqual(expected);
    const rows = binutil('readelf', ['-W', '--debug-dump=decodedline', elf]).matchAll(
      /^(\S+) +(\d+) +(0x\w+)/gm,
    );
    const byAddress = new Map(
      [...rows].map(([, file, line, start]) => [Number(start), `${basename(file)}:${line}`]),
    );
    const starts = addresses.filter((each) => byAddress.has(each));
    expect(starts.map((each) => basename(lines.get(each)))).toEqual(
      starts.map((each) => byAddress.get(each)),
    );
    expect([...lines.values()]).toContainEqual(expect.stringMatching(/^runtime\/runtime\.h:\d+$/));
    expect(starts.length).toBeGreaterThan(200);
  });

  it('that are damaged cost only themselves, with a warning', () => {
    const elf = assemble('ld t0, 0(sp)', '', ['-g']);
    const bytes = readFileSync(elf);
    bytes.writeUInt32LE(0x7fffffff, sectionNamed(bytes, '.debug_line').offset);
    const { json, stderr } = resultOf(['run', fileWith('damaged.elf', bytes), '--profile']);
    expect(json.profile.loads).toMatchObject([{ function: '_start+0x0', source: null, loads: 1 }]);
    expect(stderr).toContain('no source lines for damaged, as its line table cannot be read');
  });

  it('and symbols stay text in a terminal', () => {
    const source =
      'long x;\n#line 7 "\\033]0;title\\007.c"\nvoid _start(void) { asm volatile("li a0, 0\\nli a7, 93\\necall" :: "r"(x)); }';
    const elf = gcc('odd.c', source, ['-O2', '-g', '-nostdlib', '-Wl,--no-relax']);
    execFileSync('riscv64-unknown-elf-objcopy', ['--redefine-sym', '_start=a\x1b[2J', elf]);
    const { json, stderr } = resultOf(['run', elf, '--profile']);
    expect(json.profile.loads[0].source).toBe('\x1b]0;title\x07.c:7');
    expect(stderr).toMatch(/ a\?\[2J\+0x\w+ {2}\?\]0;title\?\.c:7\n/);
  });
});
