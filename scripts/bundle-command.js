/** Makes the command start quickly: one script in place of hundreds of modules, and its bytecode. */
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BUNDLE, BYTECODE } from '../bin/bundle.js';
import { publish } from '../dist/host/publish.js';
import { HAS_ROLLDOWN } from './has-rolldown.js';

/** The bundle holds copies of libraries, so their licences go with it. */
function licencesOf(modules) {
  const folders = new Set(
    modules.flatMap((path) => /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(path)?.[0] ?? []),
  );
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [
      `${name} ${version} (${license})`,
      ...files.map((file) => readFileSync(join(folder, file), 'utf8')),
    ].join('\n\n');
  });
}

function saveBytecode() {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/save-bytecode.js'], { encoding: 'utf8' });
  if (status !== 0) console.warn(`No bytecode was saved, as a trial run failed:\n${stderr}`);
}

async function bundle() {
  const { build } = await import('rolldown');
  const { output } = await build({
    input: 'dist/cli/main.js',
    platform: 'node',
    // It finds its own worker file by its path.
    external: ['piscina'],
    write: false,
    output: {
      format: 'cjs',
      strict: true,
      codeSplitting: false,
      // A script that is loaded from bytecode cannot use import().
      dynamicImportInCjs: false,
      comments: false,
      // ASCII needs no decoding. Names and lines stay, for stack traces.
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
    },
  });
  if (/[^\0-\x7f]/.test(output[0].code)) throw new Error('the bundle is not all ASCII');
  // V8 matches bytecode to its text by length alone.
  rmSync(BYTECODE, { force: true });
  publish(BUNDLE, output[0].code);
  publish('dist/cli/bundle.licences.txt', licencesOf(output[0].moduleIds).join('\n\n\n'));
  // It suits only the Node.js that made it, so a package has none.
  if (!process.argv.includes('--no-bytecode')) saveBytecode();
  rmSync('dist/cli/unbundled.js', { force: true });
}

if (HAS_ROLLDOWN) await bundle();
else console.warn('Bundling needs Node.js 20.19, 22.12 or later. Without it, specula takes longer to start.');
