import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import {
  assemble,
  COMMAND,
  FREESTANDING,
  fileWith,
  gcc,
  newFolder,
  print,
  ROOT,
  specula,
} from '../support/tools.js';

function jsonOf(args, options) {
  const path = join(newFolder(), 'result.json');
  const run = specula([args[0], '--json', path, ...args.slice(1)], options);
  expect(readdirSync(dirname(path))).toEqual(['result.json']);
  return { ...run, json: JSON.parse(readFileSync(path, 'utf8')) };
}
const shell = (script) => spawnSync('bash', ['-c', script, COMMAND], { encoding: 'utf8' });

describe('run', () => {
  it("passes the guest's streams and status through, and adds a summary on stderr", () => {
    const elf = assemble(
      `${print('out', 4)}\nli a0, 2\naddi a1, a1, 4\necall\nli a0, 3\nli a7, 93\necall`,
      '.data\nout: .ascii "out\\nerr."',
    );
    const { stdout, stderr, status, json } = jsonOf(['run', elf]);
    expect([stdout, status, json.exitCode]).toEqual(['out\n', 3, 3]);
    expect(stderr).toMatch(
      new RegExp(
        `^err\\.\nprogram exited with status 3\n  instructions  12 \\(0 loads, 0 stores\\)\n  cycles +${json.cycles}\n`,
      ),
    );
  });

  it('ends with status 0 at the limit', () => {
    const { status, stderr, json } = jsonOf([
      'run',
      assemble('1: j 1b'),
      '--skip',
      '1e3',
      '--warmup=1k',
      '--limit',
      '0.01M',
    ]);
    expect([status, json.exitCode, json.instructions]).toEqual([0, 0, 10_000]);
    expect(stderr).toContain('program reached the limit');
  });

  it("gives the same result twice, whatever the path's spelling and the environment", () => {
    const folder = newFolder();
    symlinkSync(join(ROOT, 'programs'), join(folder, 'a link'));
    const flags = ['--value', 'hybrid', '--address', 'hybrid', '--recovery', 'reissue', '--', '1'];
    const first = jsonOf(['run', 'regex', ...flags]);
    const second = jsonOf(['run', './a link/elf/../elf/regex.elf', ...flags], {
      cwd: folder,
      env: { TZ: 'Asia/Tokyo', LANG: 'de_DE' },
    });
    expect({ ...second.json, host: 0 }).toEqual({ ...first.json, host: 0 });
    expect(first.json).toMatchObject({
      exitCode: 0,
      config: { value: { name: 'hybrid' }, recovery: 'reissue' },
    });
  });

  it('runs the same instructions however a pipe chunks the input', () => {
    const elf = assemble('1: li a0, 0\naddi a1, sp, -64\nli a2, 64\nli a7, 63\necall\nbnez a0, 1b');
    const count = (feed) => JSON.parse(shell(`${feed} | node "$0" exec ${elf} --json -`).stdout).instructions;
    expect([count('echo abc'), count('(printf a; sleep 1.5; echo bc)')]).toEqual([2 * 6 + 3, 2 * 6 + 3]);
  });

  it('ends quietly when its reader does', () => {
    const elf = assemble(`1: ${print('text', 2)}\nj 1b`, '.data\ntext: .ascii "y\\n"');
    expect(shell(`node "$0" exec ${elf} | head -1; echo \${PIPESTATUS[0]}`)).toMatchObject({
      stdout: 'y\n141\n',
      stderr: '',
    });
  });

  it('logs through pino, as JSON if asked', () => {
    const { stderr } = specula([
      'exec',
      assemble('ld a0, 0(zero)'),
      '--log-level',
      'info',
      '--log-format',
      'json',
    ]);
    const lines = stderr
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.map(({ level }) => level)).toEqual(['info', 'info', 'error']);
    expect(lines[2].fault.instruction).toBe('ld a0, 0(zero)');
  });
});

describe('progress', () => {
  // The guest waits for its input until the run counts as long, and then works on.
  const slow = assemble(
    'li a0, 0\naddi a1, sp, -8\nli a2, 1\nli a7, 63\necall\nli t0, 2000000\n1: addi t0, t0, -1\nbnez t0, 1b',
  );
  const line = (command) => `(sleep 2; echo) | node ${COMMAND} ${command} ${slow}`;

  it.each(['run', 'compare'])(
    'of %s shows on a terminal and is wiped, and stays out of a pipe',
    (command) => {
      const screen = execFileSync('script', ['-qec', line(command), '/dev/null'], {
        encoding: 'utf8',
        env: { ...process.env, TERM: 'xterm' },
      });
      expect(screen).toContain('million instructions\r\x1b[Kprogram');
      const piped = shell(line(command));
      expect(piped.status).toBe(0);
      expect(piped.stderr).not.toContain('\r');
    },
  );
});

describe('compare', () => {
  it('prints a table of 80 columns whose figures are those of its JSON', () => {
    const vary = [
      '--vary',
      'dependence=never,store-sets',
      '--vary',
      'address=none,stride',
      '--vary',
      'value=none,last',
    ];
    const { stdout, stderr, status, json } = jsonOf([
      'compare',
      'lzw',
      ...vary,
      'cpu',
      '--limit',
      '40k',
      '--set',
      'value.entries=256',
    ]);
    expect([status, stderr, json.format, json.runs.length]).toEqual([0, '', 1, 16]);
    const lines = stdout.split('\n');
    expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(80);

    const rows = lines.filter((text) => /^(never|store-sets) /.test(text)).map((text) => text.split(/ +/));
    expect(rows.slice(0, 16).map((cells) => cells.slice(0, 5))).toEqual(
      json.runs.map(({ config, ipc, cycles }, index) => [
        config.dependence.name,
        config.address.name,
        config.value.name,
        ipc.toFixed(3),
        (json.runs[index - (index % 8)].cycles / cycles).toFixed(3),
      ]),
    );
    const speedup = (index) => json.runs[index].cycles / json.runs[index + 7].cycles;
    expect(rows[23][4]).toBe(Math.sqrt(speedup(0) * speedup(8)).toFixed(3));
  });

  it('does not pass off a failed guest as a result', () => {
    const { status, stderr } = specula(['compare', 'lzw', '--vary', 'value=none,last', '--', 'nonsense']);
    expect([status, stderr]).toEqual([
      2,
      'specula: warning: lzw exited with status 2; "specula exec" shows its output\n',
    ]);
  });

  it('names the run that was refused', () => {
    const { status, stderr } = specula([
      'compare',
      'lzw',
      '--vary',
      'value=last,none',
      '--jobs',
      '1',
      '--skip',
      '1G',
    ]);
    expect([status, stderr]).toEqual([
      125,
      expect.stringMatching(/^specula: lzw at value=last failed: lzw ended.*\n.*value=none.*\n$/),
    ]);
  });
});

it('list names the predictors, machines and programs', () => {
  const { predictors, machines, programs } = JSON.parse(specula(['list', '--json']).stdout);
  const names = (kind) =>
    predictors
      .filter((each) => each.kind === kind)
      .map(({ name }) => name)
      .sort()
      .join(' ');
  expect(['dependence', 'address', 'value', 'renaming', 'branch'].map(names)).toEqual([
    'blind cdp ecp load-wait mascot mdp-tage mdpt never oracle phast selective store-barrier store-distance store-load-pair store-sets store-vectors sync',
    'cap context hybrid last none oracle pap rpt stride',
    'avpp composite context d-vtage dfcm dlvp eves hybrid last last-distinct last-four none oracle register stride synthetic vtage zero zero-one',
    'none two-hop value-file',
    'bimodal gshare perfect tage tournament',
  ]);
  expect(machines.map(({ name }) => `${name}.toml`).sort()).toEqual(
    readdirSync(join(ROOT, 'machines')).sort(),
  );
  expect(machines.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['default', 'gem5-o3', 'multiscalar', 'small', 'tflex']),
  );
  const { stdout } = specula(['list']);
  for (const { name } of [...predictors, ...machines, ...programs]) expect(stdout).toContain(`\n  ${name} `);
  const flowing = stdout.replace(/\s+/g, ' ');
  for (const { paper, parameters } of predictors.filter(({ kind }) => kind === 'dependence')) {
    expect(flowing).toContain(`Paper: ${paper}`);
    for (const { name, default: initial } of parameters) expect(flowing).toContain(` ${name}=${initial} `);
  }
});

it('compare runs all dependence predictors in one command, with their errors and storage', () => {
  const { stdout } = specula(['compare', 'lisp', '--limit', '5k', '--vary', 'dependence=oracle,all']);
  const rows = stdout
    .split('\n\n')[0]
    .split('\n')
    .slice(1)
    .map((line) => line.split(/ +/));
  expect(rows[0]).toEqual(['dependence', 'IPC', 'speedup', 'viol', 'false', 'KB']);
  expect(rows[1].toSpliced(1, 1)).toEqual(['oracle', '1.000', '0.00', '0.00', '0.0']);
  expect(new Set(rows.slice(1).map(([name]) => name)).size).toBe(17);
  expect([rows.length, rows.find(([name]) => name === 'phast').at(-1)]).toEqual([1 + 17, '14.5']);
});

it.each([
  [
    'multiscalar',
    /\n {2}ARB +[\d.<]+ bank conflicts, [\d.<]+ overflow squashes, [\d.<]+ stalls per 1000 loads\n/,
  ],
  ['tflex', /\n {2}messages +[\d.]+ per 1000 loads/],
])('the summary on %s has the costs of its organisation', (machine, row) => {
  expect(
    specula(['run', 'lisp', '--limit', '20k', '--machine', machine, '--dependence', 'cdp']).stderr,
  ).toMatch(row);
});

it('config prints the resolved machine as TOML', () => {
  const { stdout } = specula([
    'config',
    '--machine',
    'gem5-o3',
    '--set',
    'core.robEntries=256',
    '--value',
    'stride',
    '--set',
    'value.entries=1024',
  ]);
  expect(parse(stdout)).toMatchObject({
    format: 1,
    core: { robEntries: 256, issueQueueEntries: 64 },
    value: { name: 'stride', entries: 1024 },
  });
});

describe('bad input gets status 125 and one line, before the guest runs', () => {
  const talker = assemble(print('text', 3), '.data\ntext: .ascii "ran"');
  const source = '.globl _start\n_start: nop\n';
  const machine = fileWith('machine.toml', 'format = 1');

  it.each(
    [
      [['run', 'nothing.elf'], /cannot read the program "nothing.elf": no such file/],
      [['run', 'lsip'], /Did you mean "lisp"\?/],
      [['run', newFolder()], /is a folder/],
      [['run', '/dev/zero'], /is not a regular file/],
      [['run', fileWith('empty', '')], /is empty/],
      [['exec', fileWith('script', '#!/bin/sh\n')], /is not an ELF file/],
      [
        ['run', fileWith('cut', readFileSync(talker).subarray(0, 300))],
        /is truncated: it has 300 bytes of \d+/,
      ],
      [['run', '/bin/true'], /is built for .*, not RISC-V/],
      [
        ['run', gcc('rv32.S', source, ['-march=rv32i', '-mabi=ilp32', '-nostdlib'])],
        /32-bit program \(RV32\)/,
      ],
      [['run', gcc('object.S', source, ['-c'])], /is an object file/],
      [
        ['run', gcc('high.S', source, [...FREESTANDING, '-Wl,-Ttext=0x200000000'])],
        /beyond the 4 GiB guest space/,
      ],
      [['run', fileWith('library.c', 'int f(void) { return 1; }')], /defines neither main nor _start/],
      [['compare', machine], /A machine file goes after --machine/],
      [['run', talker, '--value', 'strid'], /unknown value predictor "strid". Did you mean "stride"\?/],
      [['run', talker, '--dependence', 'store_sets'], /Did you mean "store-sets"\?/],
      [['run', talker, '--recovery', 'reisue'], /Did you mean "reissue"\?/],
      [['run', talker, '--machine', 'gem5'], /unknown machine "gem5". Did you mean "gem5-o3"\?/],
      [['run', talker, '--machine', 'none.toml'], /cannot read the machine file none.toml/],
      [['run', talker, '--set', 'robEntries=8'], /Did you mean "core.robEntries"\?/],
      [
        ['exec', talker, '--set', 'core.robEntries=0'],
        /core.robEntries must be a whole number from 1 to 8192, not "0"/,
      ],
      [['run', talker, '--set', 'core.robEntries'], /--set takes the form core.robEntries=256/],
      [['run', talker, '--set', 'value=last', '--value', 'stride'], /disagree/],
      [['run', talker, '--limit', 'lots'], /--limit must be a whole number/],
      [['run', talker, '--from', ''], /--from is empty/],
      [['exec', talker, '--sysroot', 'nowhere'], /cannot use "nowhere" for --sysroot: no such file/],
      [['compare', talker, '--allow', '.', '--allow', talker], /for --allow: it is not a folder/],
      [['run', talker, '--limit'], /Not enough arguments following: limit/],
      [['run', talker, '--limt', '5'], /unknown option --limt. Did you mean "--limit"\?/],
      [['run', talker, '5'], /The guest's arguments go after --/],
      [
        ['run', talker, '--json', '/no/such/folder/r.json'],
        /cannot write "\/no\/such\/folder\/r.json": no such file or folder/,
      ],
      [['run', talker, '--json', newFolder()], /it is a folder/],
      [['run', talker, '--json', `${talker}/r.json`], /part of the path is not a folder/],
      [['run', talker, '--json', talker], /it is an input of this run/],
      [['run', talker, '--machine', machine, '--json', machine], /it is an input of this run/],
      [
        ['compare', talker, '--vary', `machine=small,${machine}`, '--json', machine],
        /it is an input of this run/,
      ],
      [['compare', talker, 'nothing'], /cannot read the program "nothing"/],
      [['compare', talker, '--vary', 'value=none,lsat'], /Did you mean "last"\?/],
      [['compare', talker, '--vary', 'value=none', '--vary', 'value.name=last'], /value is varied twice/],
      [['compare', talker, '--jobs', '0'], /"jobs" must be a whole number/],
      [['rnu', talker], /unknown command "rnu". Did you mean "run"\?/],
      [['run'], /give a program/],
      [[], /give a command/],
    ].map(([args, message]) => ({ args, message })),
  )('$message', ({ args, message }) => {
    const { status, stdout, stderr } = specula(args);
    expect(stderr).toMatch(message);
    expect([status, stdout, stderr]).toEqual([125, '', expect.stringMatching(/^specula: .*\n$/)]);
  });

  it("a source that does not compile shows the compiler's words", () => {
    const run = specula(['run', fileWith('bad.c', 'int main(void) { return x; }')]);
    expect(run).toMatchObject({
      status: 125,
      stderr: expect.stringMatching(/does not compile.*\n.*\n.*bad.c:1:25: error/),
    });
  });

  it('without a toolchain, a source is refused with what to install, and a bundled program still runs', () => {
    const bare = { env: { PATH: newFolder() } };
    const run = specula(['run', fileWith('ok.c', 'int main(void) {}')], bare);
    expect(run).toMatchObject({ status: 125, stderr: expect.stringMatching(/not on PATH.*apt-get install/) });
    expect(specula(['run', 'lzw', '--limit', '1000'], bare).status).toBe(0);
  });
});

it('without apt, `make test` says what to install', () => {
  const run = spawnSync('/bin/sh', [join(ROOT, 'scripts/install-tools.sh')], {
    env: { PATH: newFolder() },
    encoding: 'utf8',
  });
  expect(run).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no apt-get.*gcc-riscv64-unknown-elf.*qemu-user/),
  });
});
