/** `make check-suite`: the Debian programs against QEMU, and through the core's commit check. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parseCount } from '../../dist/base/quantity.js';
import { compare, execute } from '../../dist/index.js';
import { selectMembers } from '../../dist/workload/suite/selection.js';

const SUITE = 'suite:debian';
const STACKED = { address: 'hybrid', value: 'hybrid', dependence: 'store-sets' };
const limit = process.env.LIMIT || '20M';

function underQemu({ program, args, stdin, folder, sysroot }) {
  const run = spawnSync(
    'qemu-riscv64',
    ['-L', sysroot, '-0', basename(program), '-U', 'PATH', program, ...args],
    {
      cwd: folder,
      env: { PATH: process.env.PATH },
      input: stdin ? readFileSync(stdin) : '',
      maxBuffer: Infinity,
    },
  );
  if (run.status !== 0 || run.stdout.length === 0)
    throw new Error(`it fails under QEMU: ${run.error?.message ?? run.stderr}`);
  return run;
}

async function checkOutput(member) {
  const expected = underQemu(member);
  const output = { stdout: [], stderr: [] };
  const { exitCode, fault, instructions } = await execute({
    program: `${SUITE}/${member.name}`,
    onOutput: (stream, data) => output[stream].push(data),
  });
  if (exitCode !== 0) throw new Error(`status ${exitCode}: ${fault?.cause ?? Buffer.concat(output.stderr)}`);
  for (const [stream, chunks] of Object.entries(output))
    if (!Buffer.concat(chunks).equals(expected[stream])) throw new Error(`its ${stream} is not QEMU's`);
  return `${(instructions / 1e9).toFixed(2)} billion instructions give QEMU's ${expected.stdout.length} bytes`;
}

/** A failed commit check is an error, which `compare` throws. */
async function checkCore({ name }) {
  const vary = { recovery: ['squash', 'reissue'] };
  const { runs } = await compare({ programs: [`${SUITE}/${name}`], set: STACKED, vary, warmup: 0, limit });
  for (const { instructions, exitCode, config } of runs) {
    if (exitCode !== 0 || instructions !== parseCount(limit))
      throw new Error(`under ${config.recovery}, status ${exitCode} after ${instructions} instructions`);
  }
  return `${limit} instructions commit; IPC ${runs.map(({ ipc, config }) => `${ipc.toFixed(3)} under ${config.recovery}`).join(', ')}`;
}

try {
  const { members } = selectMembers(SUITE);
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
