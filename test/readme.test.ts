import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './support/tools.js';

it('the README shows what `make demo` prints', () => {
  // Other tests are using the build, so it must not be written again.
  const printed = execFileSync('make', ['--silent', '--no-print-directory', '--old-file=build', 'demo'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  const summary = printed.slice(printed.indexOf('geometric mean of 10 programs'));
  expect(readFileSync(join(ROOT, 'README.md'), 'utf8')).toContain(`\`\`\`\n${summary}\`\`\``);
});
