/** `make suite`, with a stand-in for mmdebstrap. `make check-suite` runs the real programs. */
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { fileWith, newFolder, ROOT, specula } from '../support/tools.js';

/** It takes the packages, the release, the folder and the mirror from the last four arguments. */
const STAND_IN = `#!/bin/sh
shift $(($# - 4))
echo "$2 $4" >> "$SPECULA_CACHE/calls"
mkdir -p "$3/usr/lib" "$3/var/cache/apt/archives"
for name in $(echo "\${1#*=}" | tr , ' '); do touch "$3/var/cache/apt/archives/\${name}_1%3a2.0_riscv64.deb"; done
[ "$4" != broken ]
`;

it('is absent until it is set up whole, records its versions, and is not fetched twice', () => {
  const tool = fileWith('mmdebstrap', STAND_IN);
  chmodSync(tool, 0o755);
  const env = { SPECULA_CACHE: newFolder(), PATH: `${dirname(tool)}:${process.env.PATH}` };
  const home = join(env.SPECULA_CACHE, 'debian');
  const setUp = (MIRROR) =>
    spawnSync(process.execPath, [join(ROOT, 'suites/debian/setup.js')], {
      env: { ...env, MIRROR },
      encoding: 'utf8',
    });
  const listed = () => JSON.parse(specula(['list', '--json'], { env }).stdout).suites[0];

  const broken = setUp('broken');
  expect([broken.status, broken.stderr, readdirSync(home)]).toEqual([
    1,
    expect.stringContaining('MIRROR='),
    [],
  ]);
  expect(specula(['run', 'suite:debian/perl'], { env })).toMatchObject({
    status: 125,
    stderr: expect.stringContaining('"make suite"'),
  });
  expect(listed().ready).toBe(false);

  mkdirSync(join(home, `unfinished-${broken.pid}-killed`));
  expect([setUp('first').status, setUp('second').status]).toEqual([0, 0]);
  expect(readFileSync(join(env.SPECULA_CACHE, 'calls'), 'utf8')).toBe('trixie broken\ntrixie first\n');
  expect(readdirSync(home)).toEqual([expect.stringMatching(/^inputs-/), 'sysroot']);
  expect(readFileSync(join(home, 'sysroot/versions.txt'), 'utf8')).toContain('\nlua5.4 1:2.0\n');
  const { ready, programs } = listed();
  expect([ready, programs.map(({ name }) => name).join(' ')]).toEqual([
    true,
    'ncompress cc1 gnugo cjpeg perl sqlite3 tinyscheme lua bzip2 xz',
  ]);
});

it.each([
  [{ SPECULA_CACHE: '/a', XDG_CACHE_HOME: '/b', HOME: '/c' }, '/a/debian'],
  [{ XDG_CACHE_HOME: '/b', HOME: '/c' }, '/b/specula/debian'],
  [{ XDG_CACHE_HOME: '', HOME: '/c' }, '/c/.cache/specula/debian'],
])('with %j it is sought in %s', (env, folder) => {
  expect(specula(['compare', 'suite:debian'], { env }).stderr).toContain(`not set up in ${folder} `);
});
