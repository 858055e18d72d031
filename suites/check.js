/** `make check-suite`: the programs of the given suites, or of all, against QEMU, and through the core's commit check. */
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseCount } from '../dist/base/quantity.js';
import { unknownName } from '../dist/base/suggest.js';
import { compare, execute } from '../dist/index.js';
import { PACKAGED_SUITES } from '../dist/workload/suite/packaged.js';
import { selectMembers } from '../dist/workload/suite/selection.js';

const STACKED = { address: 'hybrid', value: 'hybrid', dependence: 'store-sets' };
const COMPILERS = ['cc1', 'cc1plus'];
const limit = process.env.LIMIT || '20M';
/** Takes a member that has no slice past its start-up. */
const SKIP = '200M';

/** Output goes to a file, since Node's pipes are sockets, which a program cannot open as /dev/stdout. */
function underQemu({ program, args, stdin, folder, sysroot }) {
  const scratch = mkdtempSync(join(tmpdir(), 'specula-'));
  const file = join(scratch, 'stdout');
  const output = openSync(file, 'w');
  try {
    const { status, error, stderr } = spawnSync(
      'qemu-riscv64',
      ['-L', sysroot, '-0', basename(program), '-U', 'PATH', program, ...args],
      {
        cwd: folder,
        env: { PATH: process.env.PATH },
        input: stdin ? readFileSync(stdin) : '',
        stdio: ['pipe', output, 'pipe'],
      },
    );
    const stdout = readFileSync(file);
    if (status !== 0 || stdout.length === 0)
      throw new Error(`it fails under QEMU: ${error?.message ?? stderr}`);
    return { stdout, stderr };
  } finally {
    closeSync(output);
    rmSync(scratch, { recursive: true });
  }
}

async function checkOutput(member) {
  const expected = underQemu(member);
  const output = { stdout: [], stderr: [] };
  const { exitCode, fault, instructions } = await execute({
    program: member.reference,
    onOutput: (stream, data) => output[stream].push(data),
  });
  if (exitCode !== 0) throw new Error(`status ${exitCode}: ${fault?.cause ?? Buffer.concat(output.stderr)}`);
  for (const [stream, chunks] of Object.entries(output))
    if (!Buffer.concat(chunks).equals(expected[stream])) throw new Error(`its ${stream} is not QEMU's`);
  if (COMPILERS.includes(member.name) && !/\.attribute arch, "rv64/.test(expected.stdout))
    throw new Error('it does not compile for RV64');
  return `${(instructions / 1e9).toFixed(2)} billion instructions give QEMU's ${expected.stdout.length} bytes`;
}

/** A failed commit check is an error, which `compare` throws. */
async function checkCore({ reference, skip = SKIP }) {
  const vary = { recovery: ['squash', 'reissue'] };
  const { runs } = await compare({ programs: [reference], set: STACKED, vary, skip, warmup: 0, limit });
  for (const { instructions, exitCode, config } of runs) {
    if (exitCode !== 0 || instructions !== parseCount(limit))
      throw new Error(`under ${config.recovery}, status ${exitCode} after ${instructions} instructions`);
  }
  return `${limit} instructions commit; IPC ${runs.map(({ ipc, config }) => `${ipc.toFixed(3)} under ${config.recovery}`).join(', ')}`;
}

/** A member that two suites share is checked as the first one's. */
function membersOf(suites, wanted) {
  const all = suites.flatMap((suite) =>
    selectMembers(`suite:${suite}`).members.map((member) => ({
      ...member,
      reference: `suite:${suite}/${member.name}`,
    })),
  );
  const names = [...new Set(all.map(({ name }) => name))];
  return (wanted ?? names).map((name) => {
    if (!names.includes(name)) throw new Error(unknownName('member', name, names));
    return all.find((member) => member.name === name);
  });
}

try {
  const suites = process.argv.length > 2 ? process.argv.slice(2) : PACKAGED_SUITES;
  const members = membersOf(suites, process.env.MEMBERS?.match(/\S+/g));
  for (const [command, check] of Object.entries({ exec: checkOutput, run: checkCore })) {
    for (const member of members) {
      const verdict = await check(member).catch((error) => {
        process.exitCode = 1;
        return `FAILED: ${error.message}`;
      });
      console.log(`${command.padEnd(5)}${member.name.padEnd(12)}${verdict}`);
    }
  }
} catch (error) {
  console.error(`Cannot check the suite: ${error.message}`);
  process.exitCode = 1;
}
