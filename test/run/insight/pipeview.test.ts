import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../src/index.js';
import { newCase } from '../../support/random-case.js';
import { randomMachine } from '../../support/random-machine.js';
import { assemble, specula } from '../../support/tools.js';
import { loopOf, measureLoop, newPath, on, resultOf } from './support.js';

/** Reads a Kanata log, and holds it to the format's rules. */
function readKanata(text) {
  const [header, ...lines] = text.trimEnd().split('\n');
  expect(header).toBe('Kanata\t0004');
  const ops = [];
  const broken = [];
  let [cycle, retired] = [undefined, 0];
  for (const line of lines) {
    const [command, id, ...rest] = line.split('\t');
    const op = ops[id];
    if (command === 'C=' && cycle === undefined) cycle = Number(id);
    else if (command === 'C' && id > 0) cycle += Number(id);
    else if (command === 'I' && Number(id) === ops.length)
      ops.push({ number: Number(rest[0]), label: '', start: cycle, stages: [], producers: [] });
    else if (!op || op.end !== undefined || rest.length !== 2) broken.push(line);
    else if (command === 'L') op.label += rest[1];
    else if (command === 'S') op.stages.push(`${rest[1]}${cycle - op.start}`);
    else if (command === 'W' && rest[0] < Number(id)) op.producers.push(Number(rest[0]));
    else if (command === 'R' && (rest[1] === '1' || Number(rest[0]) === retired++))
      Object.assign(op, { end: cycle, isRetired: rest[1] === '0' });
    else broken.push(line);
  }
  expect([broken, ops.filter(({ end }) => end === undefined)]).toEqual([[], []]);
  return ops;
}

const storyOf = ({ label, stages, start, end, isRetired }) =>
  `${label.replace(/^\w+: /, '')}: ${stages.join(' ')} ${isRetired ? 'retired' : 'flushed'}${end - start}`;

/** The fence empties the pipeline, so each round starts afresh. */
function viewRound(lines, flags = [], length = lines.length) {
  const path = newPath('view');
  const elf = loopOf([...lines, 'fence', 'j loop']);
  const range = [
    '--pipeview',
    path,
    '--pipeview-skip',
    String(length + 2),
    '--pipeview-limit',
    String(length + 1),
  ];
  const run = measureLoop(elf, length + 2, [...range, ...flags]);
  return { ...run, text: readFileSync(path, 'utf8') };
}
const storiesOf = (...round) =>
  readKanata(viewRound(...round).text)
    .map(storyOf)
    .slice(0, -1);

const FRONT = 'F0 Dc3 Rn6 Iq9';
const HIT = `${FRONT} X10 MX11 Cm14`;
const LOAD_AND_USE = ['ld t0, 0(s1)', 'mul t1, t0, t0'];
const WRONG_VALUE = ['--value', 'synthetic', '--set', 'value.accuracy=0'];

describe('on paper', () => {
  it("a load goes as the architecture page says, with an arrow to its consumer, in Konata's format", () => {
    const ops = readKanata(viewRound(LOAD_AND_USE).text);
    expect(ops.map(storyOf)).toEqual([
      `ld t0, 0(s1): ${HIT} retired15`,
      `mul t1, t0, t0: ${FRONT} X14 Cm17 retired18`,
      'fence: F0 Dc3 Rn6 Wt9 retired18',
    ]);
    expect(ops.map(({ number, producers }) => [number, producers])).toEqual([
      [4, []],
      [5, [0]],
      [6, []],
    ]);
  });

  it("and in gem5's", () => {
    const lines = viewRound(LOAD_AND_USE, ['--pipeview-format', 'o3']).text.split('\n');
    const [, first, pc] = /^O3PipeView:fetch:(\d+000):(0x[\da-f]{8}):/.exec(lines[0]);
    const tick = (cycle) => Number(first) + 1000 * cycle;
    expect(lines.length).toBe(3 * 7 + 1);
    expect(lines.slice(0, 7)).toEqual(
      [
        `fetch:${first}:${pc}:0:1:ld t0, 0(s1)`,
        `decode:${tick(3)}`,
        `rename:${tick(6)}`,
        `dispatch:${tick(9)}`,
        `issue:${tick(10)}`,
        `complete:${tick(14)}`,
        `retire:${tick(15)}:store:0`,
      ].map((line) => `O3PipeView:${line}`),
    );
  });

  it('and in the diagram', () => {
    const { stderr } = viewRound(['div a0, a0, a1', 'ld t0, 0(a0)'], ['--diagram']);
    const [heading, ...rows] = stderr.split('\n').slice(0, 4);
    const [, from, ruler] = /^from cycle (\d+) +(\S+)$/.exec(heading);
    const digits = (start, count) =>
      Array.from({ length: count }, (_, at) => (Number(from) + start + at) % 10).join('');
    expect(ruler).toBe(`${digits(0, 11)}(19)${digits(30, 6)}`);
    expect(rows.map((row) => row.slice(7))).toEqual([
      'div a0, a0, a1             F..D..R..QX....ZC',
      'ld t0, 0(a0)               F..D..R..Q.....XM..ZC',
      'fence                      F..D..R..W..........C',
    ]);
  });

  // The comparison takes no cycle here, so the load has its data when a hit would.
  it('a wrong value makes its consumer issue twice', () => {
    expect(
      storiesOf(LOAD_AND_USE, [
        ...WRONG_VALUE,
        '--recovery',
        'reissue',
        '--set',
        'speculation.compareLatency=0',
      ]),
    ).toEqual([
      `ld t0, 0(s1) [value predicted, wrong value]: ${HIT} retired15`,
      `mul t1, t0, t0 [reissued]: ${FRONT} X10 Cm13 X14 Cm17 retired18`,
    ]);
  });

  it('or has it squashed and fetched again', () => {
    const stories = storiesOf(LOAD_AND_USE, [...WRONG_VALUE, '--set', 'speculation.compareLatency=0']);
    expect(stories.slice(1)).toEqual([
      `mul t1, t0, t0 [squashed]: ${FRONT} X10 Cm13 flushed14`,
      'fence [squashed]: F0 Dc3 Rn6 Wt9 flushed14',
      `mul t1, t0, t0: ${FRONT} X10 Cm13 retired14`,
    ]);
  });

  it('a predicted address starts the access a cycle early', () => {
    expect(storiesOf(['ld t0, 0(s1)'], ['--address', 'oracle'])).toEqual([
      `ld t0, 0(s1) [address predicted]: ${FRONT} MX10 Cm13 retired14`,
    ]);
  });

  it('a violated load reads again, from the store', () => {
    const stories = storiesOf(['div a0, a0, a1', 'sd a1, 0(a0)', 'ld t0, 0(s1)'], ['--recovery', 'reissue']);
    expect(stories[2]).toBe(`ld t0, 0(s1) [violated, reissued, forwarded]: ${HIT} MX31 Cm33 retired34`);
  });

  it('the wrong path is marked, and flushed when its jump resolves', () => {
    // The return goes one instruction further than the call would have it.
    const lines = ['jal 1f', 'fence', 'j 2f', '1: addi ra, ra, 4', 'ret', '2:'];
    const flags = ['--set', 'branch=bimodal'];
    const stories = storiesOf(lines, flags, 4);
    expect(stories.slice(2, 4)).toEqual([
      `jalr zero, 0(ra) [mispredicted]: ${FRONT} X12 Cm13 retired14`,
      'fence [wrong path]: F0 Dc3 Rn6 Wt9 flushed13',
    ]);
    const { text } = viewRound(lines, [...flags, '--pipeview-format', 'o3'], 4);
    expect(text).toMatch(
      /:4:fence \[wrong path\]\n(.*\n){3}O3PipeView:issue:0\n.*:0\nO3PipeView:retire:0:store:0\n/,
    );
  });
});

it('watching changes no count on any machine, and the view agrees with the counts', async () => {
  const { random, elf } = await newCase(9100);
  const kinds = [
    {},
    { window: 'split' },
    { window: 'distributed' },
    { lsq: 'arb' },
    { recovery: 'reissue', value: 'last' },
  ];
  for (const kind of kinds) {
    const options = {
      program: elf,
      set: randomMachine(random, kind),
      limit: 1500,
      onOutput() {},
      onWarning() {},
    };
    const [file, commitLog] = [newPath('view'), newPath('log')];
    const pipeview = { file, limit: '1M' };
    const { profile, ...watched } = await simulate({ ...options, profile: true, pipeview, commitLog });
    expect({ ...watched, host: 0 }).toEqual({ ...(await simulate(options)), host: 0 });
    const ops = readKanata(readFileSync(file, 'utf8'));
    const retired = ops.filter(({ isRetired }) => isRetired);
    expect({
      numbers: retired.map(({ number }) => number),
      cycles: retired.at(-1).end + 1,
      wrongPath: ops.filter(({ label }) => label.includes('wrong path')).length,
      loads: profile.loads.reduce((sum, { loads }) => sum + loads, 0),
      pcs: retired.map(({ label }) => Number(label.split(':')[0])),
    }).toEqual({
      numbers: [...Array(watched.instructions + watched.uncountedCalls).keys()],
      cycles: watched.cycles,
      wrongPath: watched.wrongPath.fetched,
      loads: watched.loads,
      pcs: readFileSync(commitLog, 'utf8')
        .match(/0x\w+(?= \()/g)
        .map(Number),
    });
  }
});

it('the compiled core gives the same views, profile and counts as JavaScript does', () => {
  const flags =
    '--skip 1M --warmup 1k --limit 5k --value last --renaming value-file --address stride --recovery reissue';
  const watch = '--profile --diagram --pipeview - --pipeview-skip 2k --pipeview-limit 1k';
  const [plain, compiled, unwatched] = [
    ['javascript', watch],
    ['webassembly', watch],
    ['webassembly', '--log-level warn'],
  ].map(([engine, more]) => {
    const { json, stdout, stderr } = resultOf(`run sheet ${flags} ${more}`.split(' '), on(engine));
    return { json: { ...json, host: 0 }, stdout, stderr: stderr.replace(/ {2}host .*/, '') };
  });
  expect(compiled).toEqual(plain);
  expect({ ...compiled.json, profile: undefined }).toEqual(unwatched.json);
  expect(readKanata(compiled.stdout).filter(({ isRetired }) => isRetired).length).toBe(1000);
});

it('a range after the end is told, and a fault is marked', () => {
  const elf = assemble('nop\nld t0, 0(zero)');
  expect(specula(['run', elf, '--diagram']).stderr).toMatch(/ld t0, 0\(zero\) .*! \[trapped\]\n/);
  expect(specula(['run', elf, '--diagram', '--pipeview-skip', '5']).stderr).toContain(
    'Lower --pipeview-skip',
  );
});

it.each([
  ['--diagram --sample periodic', /--diagram needs one unbroken run.*Drop --sample/],
  ['--pipeview a --sample periodic', /--pipeview needs one unbroken run/],
  ['--commit-log a --sample periodic', /--commit-log needs one unbroken run/],
  ['--pipeview-limit 5', /Add --pipeview or --diagram/],
  ['--pipeview a --pipeview-format gem5', /unknown pipeview format "gem5".*konata, o3/],
  ['--pipeview a --pipeview-limit 0', /--pipeview-limit must be a whole number/],
  ['--profile --profile-top x', /--profile-top must be a whole number/],
  ['--pipeview a --commit-log ./a', /--pipeview and --commit-log .* own/],
  ['--commit-log a --json a', /--json and --commit-log .* own/],
  ['--commit-log no/such/a', /cannot write "no\/such\/a"/],
])('run %s is refused', (flags, message) => {
  const { status, stderr } = specula(['run', 'lisp', ...flags.split(' ')], { cwd: newPath('') });
  expect([status, stderr]).toEqual([125, expect.stringMatching(message)]);
});

it('the library refuses to write over the program, or a view with nowhere to go', async () => {
  const program = assemble('nop');
  await expect(simulate({ program, commitLog: program })).rejects.toThrow('it is an input of this run');
  const path = newPath('both');
  await expect(simulate({ program, commitLog: path, pipeview: path })).rejects.toThrow('the same file');
  await expect(simulate({ program, pipeview: { limit: 5 } })).rejects.toThrow('nowhere to go');
  await expect(simulate({ program, pipeview: { fiel: 'a' } })).rejects.toThrow('Did you mean "file"');
});
