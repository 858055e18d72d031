/** For tests of studies: a folder with the user's files, and the command run in it. */
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { COMMAND, newFolder } from './tools.js';

export const withoutHost = (value) =>
  JSON.parse(JSON.stringify(value, (key, inner) => (key === 'host' ? undefined : inner)));

export async function until(condition) {
  for (;;) {
    const value = await condition();
    if (value) return value;
    await setTimeout(30);
  }
}

export class Lab {
  constructor(files = {}, { folder = newFolder(), env = {} } = {}) {
    this.folder = folder;
    this.env = { ...process.env, SPECULA_STORE: this.path('store'), ...env };
    for (const [name, contents] of Object.entries(files)) this.write(name, contents);
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, contents) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), contents);
  }

  /** The paths of the store's finished runs. */
  stored(store = 'store') {
    const runs = this.path(`${store}/runs`);
    const names = existsSync(runs) ? readdirSync(runs, { recursive: true }) : [];
    return names.filter((name) => name.endsWith('.json')).map((name) => join(runs, name));
  }

  /** `ended` gives the status, the output and, if there is one, the comparison. */
  start(args, { input = '', prefix = [], env = {} } = {}) {
    const json = this.path(`out-${crypto.randomUUID()}.json`);
    // One thread starts sooner than two. Later flags win.
    const usual = ['--jobs', '1', '--json', json];
    const [command, ...rest] = [...prefix, process.execPath, COMMAND, 'compare', ...usual, ...args];
    const child = spawn(command, rest, { cwd: this.folder, env: { ...this.env, ...env } });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) child[stream].on('data', (data) => (output[stream] += data));
    child.stdin.on('error', () => {});
    if (input !== null) child.stdin.end(input);
    const ended = new Promise((resolve) =>
      child.on('close', (status, signal) => resolve({ status, signal })),
    ).then((ending) => ({
      ...ending,
      ...output,
      ...(existsSync(json) && JSON.parse(readFileSync(json, 'utf8'))),
    }));
    return { child, output, ended };
  }

  compare(args, options) {
    return this.start(args, options).ended;
  }
}

/** A stored run keeps the time that it took, and no two simulations take the same. */
export const simulatedAgain = (before, after) =>
  after.runs.map((run) => !before.runs.some(({ host }) => host?.seconds === run.host.seconds));

/** It spins for 100 rounds for each byte of the file that its argument names, or of stdin, times that byte's last digit. */
export const READER = String.raw`
static long call(long number, long a, long b, long c) {
  register long a0 asm("a0") = a, a1 asm("a1") = b, a2 asm("a2") = c, a7 asm("a7") = number;
  asm volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
  return a0;
}
void work(long *stack) {
  long file = stack[0] > 1 ? call(56, -100, stack[2], 0) : 0;
  char byte;
  while (call(63, file, (long)&byte, 1) == 1)
    for (volatile int round = 0; round < 100 * (byte & 15); round++) {}
  call(93, 0, 0, 0);
}
asm(".globl _start\n_start: mv a0, sp\nj work");
`;
