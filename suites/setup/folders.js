/** `make suite`. Each folder is made under another name and then renamed, so it is whole or absent. */
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { join } from 'node:path';
import { missingPackages, originalOf, partsOf, pathsOf } from '../../dist/workload/suite/packaged.js';
import { unpackPackages } from './packages.js';

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code !== 'ESRCH';
  }
}

/** Removes what interrupted runs have left. */
function sweep(home) {
  for (const name of readdirSync(home)) {
    const pid = /^unfinished-(\d+)-/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(home, name), { recursive: true, force: true });
  }
}

/** A stale `target` stays until its replacement is whole. */
function provide(home, target, isCurrent, fill) {
  if (isCurrent()) return;
  console.log(`Making ${target}`);
  const scratch = mkdtempSync(join(home, `unfinished-${process.pid}-`));
  try {
    const folder = join(scratch, 'folder');
    mkdirSync(folder);
    fill(folder, scratch);
    if (existsSync(target) && !isCurrent()) renameSync(target, join(scratch, 'stale'));
    renameSync(folder, target);
  } catch (error) {
    // Another run may have got there first.
    if (!isCurrent()) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function setUpPart(suite) {
  const { home, sysroot, inputs, suiteFile } = pathsOf(suite);
  const { writeInputs } = await import(`../${suite}/generators/all.js`);
  mkdirSync(home, { recursive: true });
  sweep(home);
  const hasPackages = () => missingPackages(suite, sysroot).length === 0;
  provide(home, sysroot, hasPackages, (folder, scratch) => unpackPackages(suite, folder, scratch));
  const hasInputs = () => existsSync(suiteFile);
  provide(home, inputs, hasInputs, (folder) => {
    cpSync(new URL(`../${suite}/inputs`, import.meta.url), folder, { recursive: true });
    writeInputs(folder);
    copyFileSync(originalOf(suite), join(folder, 'suite.toml'));
  });
  console.log(`suite:${suite} is ready. Its packages' versions are in ${join(sysroot, 'versions.txt')}`);
}

/** Sets up a suite, and those that it takes members from. */
export async function setUp(suite) {
  try {
    for (const part of partsOf(suite)) await setUpPart(part);
  } catch (error) {
    const remedy = error.syscall ? '. Set SPECULA_CACHE to a folder that can take 1.5 GB.' : '';
    console.error(`Cannot set the suite up: ${error.message}${remedy}`);
    process.exitCode = 1;
  }
}
