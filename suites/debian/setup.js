/** `make suite`. Each folder is made under another name and then renamed, so it is whole or absent. */
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DEBIAN_ORIGINAL, debianPaths } from '../../dist/workload/suite/debian.js';
import { writeInputs } from './generators/all.js';
import { unpackPackages } from './packages.js';

const { home, sysroot, inputs } = debianPaths();

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code !== 'ESRCH';
  }
}

/** Removes what interrupted runs have left. */
function sweep() {
  for (const name of readdirSync(home)) {
    const pid = /^unfinished-(\d+)-/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(home, name), { recursive: true, force: true });
  }
}

function provide(target, fill) {
  if (existsSync(target)) return;
  console.log(`Making ${target}`);
  const scratch = mkdtempSync(join(home, `unfinished-${process.pid}-`));
  try {
    const folder = join(scratch, 'folder');
    mkdirSync(folder);
    fill(folder, scratch);
    renameSync(folder, target);
  } catch (error) {
    // Another run may have got there first.
    if (!existsSync(target)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

try {
  mkdirSync(home, { recursive: true });
  sweep();
  provide(sysroot, unpackPackages);
  provide(inputs, (folder) => {
    writeInputs(folder);
    copyFileSync(DEBIAN_ORIGINAL, join(folder, 'suite.toml'));
  });
  console.log(`suite:debian is ready. Its packages' versions are in ${join(sysroot, 'versions.txt')}`);
} catch (error) {
  const remedy = error.syscall ? '. Set SPECULA_CACHE to a folder that can take 400 MB.' : '';
  console.error(`Cannot set the suite up: ${error.message}${remedy}`);
  process.exitCode = 1;
}
