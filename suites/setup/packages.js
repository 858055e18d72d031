/** Unpacks Debian's riscv64 packages. apt checks their signatures, and none of their scripts runs. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { missingPackages, packagesOf } from '../../dist/workload/suite/packaged.js';

const RELEASE = 'trixie';
/** Links that the packages' scripts would have made, under `usr`, to whichever of these libraries are there. */
const ALTERNATIVES = [
  'lib/riscv64-linux-gnu/blas/libblas.so.3',
  'lib/riscv64-linux-gnu/lapack/liblapack.so.3',
];
const MIRROR_HINT = 'Name a Debian mirror, as in: make suite MIRROR=URL';

const outputOf = (command, args) => spawnSync(command, args, { encoding: 'utf8' }).stdout ?? '';

function findMirror() {
  if (process.env.MIRROR) return process.env.MIRROR;
  const [mirror] = outputOf('apt-get', ['indextargets', '--format', '$(REPO_URI)', 'Label: Debian']).split(
    '\n',
  );
  if (mirror) return mirror;
  throw new Error(`apt knows no Debian mirror. On Debian, run apt-get update. Otherwise: ${MIRROR_HINT}`);
}

/** Fills `folder` with a sysroot, and with `versions.txt`: a line for each package, libraries included. */
export function unpackPackages(suite, folder, scratch) {
  const root = join(scratch, 'root');
  const mirror = findMirror();
  const { status, error } = spawnSync(
    'mmdebstrap',
    [
      '--arch=riscv64',
      '--variant=extract',
      // The other modes need privileges, or leave files that the user does not own.
      `--mode=${process.getuid() === 0 ? 'root' : 'chrootless'}`,
      '--skip=cleanup/apt/cache',
      `--include=${packagesOf(suite).join(',')}`,
      RELEASE,
      root,
      mirror,
    ],
    { stdio: ['ignore', 'inherit', 'inherit'] },
  );
  if (error) throw new Error(`cannot run mmdebstrap (${error.code}). Install it: apt-get install mmdebstrap`);
  if (status !== 0) {
    throw new Error(
      `mmdebstrap could not unpack ${RELEASE}. It needs a debian-archive-keyring that has ${RELEASE}'s keys, ` +
        `and a mirror that has riscv64. ${MIRROR_HINT}`,
    );
  }

  const archives = join(root, 'var/cache/apt/archives');
  const versions = readdirSync(archives)
    .filter((file) => file.endsWith('.deb'))
    .map((file) => decodeURIComponent(file).split('_').slice(0, 2).join(' '));
  writeFileSync(join(folder, 'versions.txt'), `${versions.sort().join('\n')}\n`);
  const missing = missingPackages(suite, folder);
  if (missing.length > 0) throw new Error(`mmdebstrap kept no record of ${missing.join(', ')}. Upgrade it.`);

  renameSync(join(root, 'usr'), join(folder, 'usr'));
  symlinkSync('usr/lib', join(folder, 'lib'));
  for (const library of ALTERNATIVES.map((path) => join(folder, 'usr', path)).filter(existsSync)) {
    const libraries = dirname(dirname(library));
    symlinkSync(relative(libraries, library), join(libraries, basename(library)));
  }
}
