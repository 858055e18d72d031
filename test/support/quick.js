/** The tests that `make quick` runs. Together with the lint, they must take under a minute on two cores. */
import { spawnSync } from 'node:child_process';

const ASSEMBLER = 'riscv64-unknown-elf-gcc';

/** These need nothing but Node. Some run the bundled programs through the whole core. */
const SELF_CONTAINED = [
  '{base,config,host,mem}/*',
  'cli/predictions',
  'compile/language',
  'core/state/*',
  'predict/address/{cap,pap}',
  'predict/parts/{confidence/*,path-history}',
  'predict/value/{composite/*,differential,dlvp,eves/probabilities,last-*,narrow-forms,vtage/*,zero}',
  'product/{layers,manual,stored-formats}',
  'report/{comparison,markdown-text}',
  'study/{axes,options,sample/choice}',
];

/** These assemble small programs of their own. */
const ASSEMBLED = [
  'core/lsu/{load-history,memory-order}',
  'core/recovery/*',
  'core/speculation/data-protocol',
  'core/stages/timing',
  'predict/data-predictors',
  'predict/dependence/{policies,store-sets/*}',
  'product/public-names',
];

export function quickTests() {
  const canAssemble = spawnSync(ASSEMBLER, ['--version']).status === 0;
  if (!canAssemble) {
    console.warn(
      `The core's directed tests are left out, as ${ASSEMBLER} is missing. \`make tools\` installs it.`,
    );
  }
  return [...SELF_CONTAINED, ...(canAssemble ? ASSEMBLED : [])].map((name) => `test/${name}.test.ts`);
}
