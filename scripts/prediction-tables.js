/** docs/reference/prediction-results.md: every address, value and renaming predictor against no prediction. */
import { list } from '../dist/index.js';
import { kilobytes, percent as share } from '../dist/report/format.js';
import { COLD_START, CONTROL, describe, gainOf, gapsOf, Runs, sliceText, sum, table } from './table-runs.js';

const KINDS = ['address', 'value', 'renaming'];
const RECOVERIES = ['squash', 'reissue'];
const DEBIAN = { warmup: '500k', limit: '500k' };
const BUNDLED = { skip: '1M', ...DEBIAN };

const BURTSCHER = 'value.entries=2048 value.tagBits=0 value.update=write-back value.confidence=sag';

/** The first setting of each names the predictor whose counts it shows. */
const VARIANTS = [
  'value=oracle value.only=l1-hits',
  'value=oracle value.only=l1-misses',
  'value=oracle value.scope=all',
  'value=oracle speculation.branchResolve=eager',
  'value=hybrid value.confidence=perfect',
  'value=hybrid recovery=reissue dependence=never',
  'value=hybrid recovery=reissue value.update=write-back',
  `value=last recovery=reissue ${BURTSCHER} value.confidenceMax=15 value.confidenceThreshold=11`,
  `value=hybrid recovery=reissue ${BURTSCHER} value.confidenceMax=7 value.confidenceThreshold=5 value.confidencePenalty=2 ` +
    'value.components=register+stride+last-four+context value.selector=confidence value.strideBits=8 ' +
    'value.patternEntries=2048 value.hashBits=8 value.hashShift=1 value.banks=4',
  'value=zero recovery=reissue value.scope=all',
  'value=dlvp value.conflictEntries=256',
  'value=dlvp value.conflictEntries=256 value.addressPredictor=cap',
  'value=dlvp value.conflictEntries=256 value.tournament=true',
  'value=dlvp value.oracleReplay=true',
  'value=avpp value.mode=prefetch-only',
  'value=avpp value.mode=predict-only',
  'value=eves value.budget=8KB',
  'value=eves value.scope=all',
  'address=oracle recovery=reissue dependence=oracle',
  'address=hybrid recovery=reissue dependence=oracle',
  'address=rpt recovery=reissue dependence=never address.scope=both',
  'renaming=value-file recovery=reissue renaming.merging=true',
];

const namesOf = (kind) =>
  list()
    .predictors.filter((predictor) => predictor.kind === kind && predictor.name !== 'none')
    .map(({ name }) => name);

/** A renaming gives a value. */
const oracleOf = (kind) => (kind === 'address' ? { address: 'oracle' } : { value: 'oracle' });

function figuresOf(kind, bySuite, baselines) {
  const [eligible, predicted, correct] = ['eligible', 'predicted', 'correct'].map((count) =>
    sum(bySuite.flat(), (run) => run[kind][count]),
  );
  return [
    ...bySuite.map((runs, at) => gainOf(runs, baselines[at])),
    share(predicted, eligible),
    share(correct, predicted),
  ];
}

/** A row for the programs on which it beats the oracle, if any, and those of them on which it does in the control. */
async function aboveOracle(runs, kind, set, ours, oracle) {
  const wins = gapsOf(ours, oracle);
  if (wins.length === 0) return [];
  const programs = wins.map(({ program }) => program);
  const control = (choice) =>
    runs.some(programs, { ...CONTROL, dependence: 'oracle', recovery: set.recovery, ...choice });
  const remaining = gapsOf(await control(set), await control(oracleOf(kind)));
  return [[`${kind} \`${set[kind]}\``, set.recovery, ...describe(wins), ...describe(remaining)]];
}

export async function predictionTables(compare) {
  const runs = new Runs(compare, BUNDLED, DEBIAN);
  const baselines = {};
  for (const recovery of RECOVERIES) baselines[recovery] = await runs.bySuite({ recovery });
  const [tables, above, silent] = [{}, [], []];

  for (const kind of KINDS) {
    const rows = [];
    for (const name of namesOf(kind)) {
      const row = [`\`${name}\``];
      for (const recovery of RECOVERIES) {
        const set = { recovery, [kind]: name };
        const bySuite = await runs.bySuite(set);
        const ours = bySuite.flat();
        const oracle = await runs.bySuite({ recovery, ...oracleOf(kind) });
        row.push(...figuresOf(kind, bySuite, baselines[recovery]));
        if (recovery === RECOVERIES.at(-1)) row.push(kilobytes(ours[0][kind].storageBits));
        above.push(...(await aboveOracle(runs, kind, set, ours, oracle.flat())));
        const unmoved = ours
          .filter((run) => run[kind].predicted === 0)
          .map(({ program }) => `\`${program}\``);
        if (unmoved.length > 0) silent.push([`${kind} \`${name}\``, recovery, unmoved.join(', ')]);
      }
      rows.push(row);
    }
    const headings = RECOVERIES.flatMap((recovery) => [`\`${recovery}\`: bundled`, 'Debian', 'cov', 'acc']);
    tables[kind] = table([`\`${kind}\``, ...headings, 'KB'], rows);
  }

  const variants = [];
  for (const settings of VARIANTS) {
    const set = Object.fromEntries(settings.split(' ').map((setting) => setting.split('=')));
    const [kind] = Object.keys(set);
    const { recovery = 'squash', dependence } = set;
    const bySuite = await runs.bySuite(set);
    const figures = figuresOf(kind, bySuite, await runs.bySuite({ recovery, dependence }));
    variants.push([`\`${settings}\``, ...figures, kilobytes(bySuite[0][0][kind].storageBits)]);
  }

  return {
    ...tables,
    variants: table(['Settings', 'bundled', 'Debian', 'cov', 'acc', 'KB'], variants),
    aboveOracle: table(
      ['Predictor', 'Recovery', 'Programs', 'Largest gap', 'Programs, in the control', 'Largest gap'],
      above,
    ),
    silent: table(['Predictor', 'Recovery', 'Programs with no prediction'], silent),
  };
}

export const predictionPage = (tables) => `# Address, value and renaming predictors, measured

\`make tables PAGES=prediction\` writes this page, in about an hour on two cores. [Address and value prediction](../prediction.md#measured) says what to make of it.

Each predictor runs alone, with its defaults, on the \`default\` machine.
Each bundled program ${sliceText(BUNDLED)}.
Each [Debian program](../suites.md) ${sliceText(DEBIAN)}.
${COLD_START}

The columns \`bundled\` and \`Debian\` give the geometric mean of the gain in IPC, in percent, over no prediction under the same
recovery. [Coverage](../results.md#coverage) (\`cov\`) and accuracy (\`acc\`) are over all the programs. \`KB\` is the storage under \`reissue\`.

## Values

${tables.value}

## Addresses

${tables.address}

## Renaming

${tables.renaming}

## Variants

Each gain is over no prediction with the same \`recovery\` and \`dependence\`. The storage of \`dlvp\` leaves out its conflict detector, as its paper's does.

${tables.variants}

## Above the oracle

These are all the runs that beat their oracle by more than 0.1%. Renaming is compared with the value oracle. Each is run again
on a control machine, which has the \`oracle\` dependence predictor, perfect branch prediction, no prefetcher and no slow misses.

${tables.aboveOracle}

## Runs with no prediction

${tables.silent}
`;
