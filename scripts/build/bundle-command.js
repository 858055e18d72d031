/** Makes the command start quickly: one script in place of hundreds of modules. */
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'rolldown';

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

export async function bundleCommand(dist) {
  const { output } = await build({
    input: resolve(dist, 'cli/main.js'),
    // The bundle names its modules by their paths from here.
    cwd: resolve(dist, '..'),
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
  writeFileSync(join(dist, 'cli/bundle.cjs'), output[0].code);
  writeFileSync(join(dist, 'cli/bundle.licences.txt'), licencesOf(output[0].moduleIds).join('\n\n\n'));
  rmSync(join(dist, 'cli/unbundled.js'));
}
