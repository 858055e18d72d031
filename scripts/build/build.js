/** Builds `dist`, unless it is up to date. `--no-bytecode` is for a package, as bytecode suits only one Node.js. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HAS_ROLLDOWN } from './has-rolldown.js';
import { buildIfStale, WORK_FOLDER } from './stamp.js';

const withBytecode = HAS_ROLLDOWN && !process.argv.includes('--no-bytecode');

/** A folder that goes when this process ends, even by a signal. */
function scratchFolder() {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  const folder = mkdtempSync(join(WORK_FOLDER, 'new-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function runTsc(output) {
  const tsc = join(createRequire(import.meta.url).resolve('typescript/package.json'), '../bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, '--outDir', output], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

function saveBytecode() {
  const script = 'scripts/build/save-bytecode.js';
  const { status, signal, stderr } = spawnSync(process.execPath, [script], { encoding: 'utf8' });
  if (signal === 'SIGINT') process.exit(1);
  if (status !== 0) console.warn(`No bytecode was saved, as a trial run failed:\n${stderr}`);
  return status === 0;
}

/** It starts from an empty folder, so nothing of a deleted source lingers, and a failure leaves `dist` as it was. */
async function build() {
  const scratch = scratchFolder();
  const output = join(scratch, 'dist');
  runTsc(output);
  if (HAS_ROLLDOWN) {
    const { describeFunctions } = await import(pathToFileURL(join(output, 'compile/describe/describe.js')));
    const { bundleCommand } = await import('./bundle-command.js');
    describeFunctions('src', output);
    await bundleCommand(output);
  }
  if (existsSync('dist')) renameSync('dist', join(scratch, 'old'));
  renameSync(output, 'dist');
  return !withBytecode || saveBytecode();
}

if (!HAS_ROLLDOWN)
  console.warn(
    'Compiling the core and bundling the command need a build with Node.js 20.19, 22.12 or later. ' +
      'Without them, specula is slower to start and to run.',
  );
await buildIfStale({ withBytecode }, build);
