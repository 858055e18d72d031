import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { newFolder, ROOT } from '../support/tools.js';

it('the README shows what `make demo` prints and draws', async () => {
  const page = join(newFolder(), 'demo.html');
  // Other tests are using the build, so it must not be written again.
  const flags = ['--silent', '--no-print-directory', '--old-file=build', `DEMO_PAGE=${page}`];
  const printed = execFileSync('make', [...flags, 'demo'], { cwd: ROOT, encoding: 'utf8', stdio: 'pipe' });
  const summary = printed.slice(printed.indexOf('geometric mean of 10 programs'));
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  expect(readme).toContain(`\`\`\`\n${summary}\`\`\``);

  expect(readme).toContain('](docs/demo.svg)');
  const [, figure] = /<figure id="speedup-by-program">(.*?<\/svg>)/s.exec(readFileSync(page, 'utf8'));
  // `npx vitest run test/product/readme -u` writes it anew.
  await expect(figure).toMatchFileSnapshot(join(ROOT, 'docs/demo.svg'));
});
