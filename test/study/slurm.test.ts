import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { LoopbackSlurm } from '../support/slurm.js';
import { Lab, READER, withoutHost } from '../support/study.js';
import { newFolder, ROOT } from '../support/tools.js';

/** Each test has a partition, so that they can wait side by side. Those that are down hold their tasks back. */
const PARTITIONS = {
  whole: 'UP',
  sampled: 'UP',
  piped: 'UP',
  limited: 'UP',
  killed: 'UP',
  late: 'UP',
  detached: 'DOWN',
  doomed: 'DOWN',
};
const slurm = new LoopbackSlurm();
const labWith = (files, folder) => new Lab(files, { folder, env: slurm.env });
const on = (partition) => ['--executor', 'slurm', '--slurm-partition', partition];
const PAIR = ['lzw', '--limit', '2k', '--vary', 'value=none,last'];

async function expectAsLocal(lab, args, { status, runs, points, stderr }, options) {
  const local = await lab.compare([...args, '--executor', 'local', '--no-store'], options);
  expect(runs, stderr).toBeDefined();
  expect(withoutHost({ status, runs, points })).toEqual(
    withoutHost({ status: local.status, runs: local.runs, points: local.points }),
  );
}

const taskIn = (partition, wanted) =>
  slurm.once(() => slurm.tasks(partition).find(({ state }) => state === wanted));

beforeAll(() =>
  slurm.start([
    'MaxArraySize=3',
    'KillWait=1',
    'SchedulerParameters=batch_sched_delay=0,sched_interval=1',
    'SlurmdParameters=config_overrides',
    ...Object.entries(PARTITIONS).map(([name, state]) => `PartitionName=${name} Nodes=n1 State=${state}`),
  ]),
);
afterAll(() => slurm.stop());

describe.concurrent('--executor slurm', () => {
  test('a task that runs out of time runs again', async () => {
    const lab = labWith();
    const args = ['lzw', '--limit', '500k'];
    const { ended } = lab.start([...args, ...on('late'), '--slurm-time', '5']);
    const { id } = await taskIn('late', 'RUNNING');
    slurm.run('scancel', '--full', '--signal=STOP', id);
    slurm.run('scontrol', 'update', `JobId=${id}`, 'EndTime=now');
    const result = await ended;
    expect(result.stderr).toContain('was lost (TIMEOUT), and will run again');
    await expectAsLocal(lab, args, result);
  });

  test('gives the local results, in arrays of the size that the site allows, whatever the names', async () => {
    const name = `x'; touch "$HOME" %j $(false) \`false\``;
    const study = `
      executor = "slurm"
      programs = ["lzw", { name = ${JSON.stringify(name)}, program = "reader.c", args = ["a file"] }, { program = "lisp", skip = "1T" }]
      skip = 100
      limit = "2k"
      vary.value = ["none", "./mine.ts"]
      [slurm]
      partition = "whole"
      time = "7:00"
      memory = 1
      options = ["--comment=it's $HOME; mine"]`;
    const plugin = readFileSync(join(ROOT, 'examples/value.ts'));
    const lab = labWith(
      { 'study.toml': study, 'reader.c': READER, 'a file': '3', 'mine.ts': plugin },
      join(newFolder(), `it's 100%j $x`),
    );
    const result = await lab.compare(['study.toml']);
    await expectAsLocal(lab, ['study.toml'], result);
    expect(result.runs.map((run) => 'error' in run)).toEqual([false, false, false, false, true, true]);

    const tasks = slurm.tasks('whole');
    // One task for each program's fast-forward, and one for each run.
    expect([tasks.length, new Set(tasks.map(({ array }) => array)).size]).toEqual([9, 3]);
    for (const task of tasks)
      expect(task).toMatchObject({ time: '7:00', memory: '1M', comment: "it's $HOME; mine" });
    expect([lab.stored().length, readdirSync(lab.path('store/slurm'))]).toEqual([4, []]);
  });

  test('samples and profiles', async () => {
    const lab = labWith();
    const args = [
      ...PAIR,
      '--profile',
      '--sample',
      'periodic',
      '--sample-interval',
      '200',
      '--sample-count',
      '2',
    ];
    await expectAsLocal(lab, args, await lab.compare([...args, ...on('sampled')]));
  });

  test('sends stdin to a guest that asks for it', async () => {
    const lab = labWith({ 'reader.c': READER });
    const result = await lab.compare(['reader.c', ...on('piped')], { input: '5' });
    expect(result.runs[0].instructions).toBeGreaterThan(500);
    await expectAsLocal(lab, ['reader.c'], result, { input: '5' });
  });

  test('a later call joins the tasks of one that was killed, and submits only what is new', async () => {
    const lab = labWith();
    const first = lab.start([...PAIR, ...on('detached')]);
    await slurm.once(() => first.output.stderr.includes('submitted 2 tasks'));
    first.child.kill('SIGKILL');
    const args = ['lzw', '--limit', '2k', '--vary', 'value=none,last,stride'];
    const second = lab.start([...args, ...on('detached')]);
    await slurm.once(() => second.output.stderr.includes('submitted'));
    slurm.run('scontrol', 'update', 'PartitionName=detached', 'State=UP');
    const result = await second.ended;
    expect(result.stderr).toMatch(/waiting for 2 tasks[\s\S]*submitted 1 task\./);
    expect(slurm.tasks('detached')).toHaveLength(3);
    await expectAsLocal(lab, args, result);
  });

  test('a task that is killed runs again', async () => {
    const lab = labWith();
    const args = ['lzw', '--limit', '500k'];
    const { ended } = lab.start([...args, ...on('killed')]);
    slurm.run('scancel', '--full', '--signal=KILL', (await taskIn('killed', 'RUNNING')).id);
    const result = await ended;
    expect(slurm.tasks('killed')).toHaveLength(2);
    await expectAsLocal(lab, args, result);
  });

  test('a run whose task is lost three times has failed', async () => {
    const { ended } = labWith().start(['lzw', '--limit', '2k', ...on('doomed')]);
    for (let attempt = 0; attempt < 3; attempt++)
      slurm.run('scancel', (await taskIn('doomed', 'PENDING')).array);
    const { status, runs } = await ended;
    expect([status, runs[0].error]).toEqual([125, expect.stringMatching(/lost 3 times.*cancelled/)]);
  });

  test("waits for room under the site's limit on submitted jobs", async () => {
    // Only a Slurm with an accounting database has such limits, so a wrapper keeps this one.
    const sbatch = execFileSync('sh', ['-c', 'command -v sbatch'], { encoding: 'utf8' }).trim();
    const lab = labWith({
      'bin/sbatch': `#!/bin/sh
        case "$* $(squeue -h -p limited -o busy)" in *--array=0-[1-9]* | *busy*) echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1 ;; esac
        exec ${sbatch} "$@"`,
    });
    execFileSync('chmod', ['+x', lab.path('bin/sbatch')]);
    const result = await lab.compare([...PAIR, ...on('limited')], {
      env: { PATH: `${lab.path('bin')}:${process.env.PATH}` },
    });
    expect(result.stderr).toContain('the queue is full');
    await expectAsLocal(lab, PAIR, result);
  });

  test("passes on Slurm's refusal, or says that there is no Slurm", async () => {
    const lab = labWith();
    const refused = await lab.compare([...PAIR, ...on('nowhere')]);
    expect([refused.status, refused.stderr]).toEqual([
      125,
      expect.stringMatching(/sbatch says: invalid partition.*Check the partition/),
    ]);
    expect(readdirSync(lab.path('store/slurm'))).toEqual([]);
    const absent = await lab.compare([...PAIR, ...on('whole')], { env: { PATH: lab.folder } });
    expect([absent.status, absent.stderr]).toEqual([
      125,
      expect.stringMatching(/is not on PATH.*--executor local/),
    ]);
  });
});
