/** The summary of a run that did not fault. */
import { printable } from '../../base/printable.js';
import { grouped } from '../../base/words.js';
import { oraclesOf } from '../../predict/sees-future.js';
import type { ExecutionResult } from '../../run/result.js';
import type { TimedResult } from '../../study/sample/result.js';
import { columns, percent, perThousand, ratio } from '../format.js';
import { prefetchRows, stallRow } from './limits.js';
import { pluginRows } from './plugins.js';
import { predictionRows } from './predictions.js';
import { intervalTable, isEstimate, sampleRows } from './sample.js';

type AnyResult = Omit<ExecutionResult, 'dumps'>;

function hostRow({ host }: AnyResult): string[] {
  const engine = 'engine' in host && host.engine === 'javascript' ? ', as JavaScript' : '';
  return [
    'host',
    `${host.seconds.toFixed(2)} s, ${host.mips.toFixed(1)} million instructions a second${engine}`,
  ];
}

function render(result: AnyResult, rows: string[][], caution = '', table: string[] = []): string {
  const { program, instructions, loads, stores, limit, exitCode } = result;
  const ending =
    instructions === limit && exitCode === 0 ? 'reached the limit' : `exited with status ${exitCode}`;
  const lines = columns([
    ...(result.marked ? [['region', "as the guest's m5 markers set it"]] : []),
    ['instructions', `${grouped(instructions)} (${grouped(loads)} loads, ${grouped(stores)} stores)`],
    ...rows,
    hostRow(result),
  ]);
  const indented = (block: string[]): string => block.map((line) => `  ${line}\n`).join('');
  const appendix = table.length > 0 ? `\n${indented(table)}` : '';
  return `${printable(program)} ${ending}${caution}\n${indented(lines)}${appendix}`;
}

export function executionSummary(result: ExecutionResult): string {
  return render(result, []);
}

/** What the organisation cost, where it is not the usual one. */
function organisationRows({ config, arb, messages, dependence, loads }: TimedResult): string[][] {
  const rows = [];
  if (dependence.bypasses > 0) {
    rows.push([
      'bypasses',
      `${grouped(dependence.bypasses)}, ${percent(dependence.wrongBypasses, dependence.bypasses)} wrong`,
    ]);
  }
  if (config.lsq.name === 'arb') {
    const [conflicts, squashes, stalls] = [arb.bankConflicts, arb.overflowSquashes, arb.overflowStalls].map(
      (count) => perThousand(count, loads),
    );
    rows.push([
      'ARB',
      `${conflicts} bank conflicts, ${squashes} overflow squashes, ${stalls} stalls per 1000 loads`,
    ]);
  }
  if (config.window.name === 'distributed') {
    const added = messages.registration + messages.wakeUp + messages.allStoresCompleted;
    rows.push(['messages', `${perThousand(added, loads)} per 1000 loads, without store completions`]);
  }
  return rows;
}

function oracleRows({ config }: TimedResult): string[][] {
  const oracles = oraclesOf(config);
  return oracles.length === 0
    ? []
    : [['oracle', `in ${oracles.join(', ')}: it sees the future, as no hardware can`]];
}

const CAUSES_IN_A_ROW = 4;

/** The causes that took any cycles, largest first, by their names in a result. */
function stackRows({ cpiStack, cycles }: TimedResult): string[][] {
  const parts = Object.entries(cpiStack)
    .filter(([, share]) => share > 0)
    .sort(([, a], [, b]) => b - a)
    .map(([cause, share]) => `${cause} ${percent(share, cycles)}`);
  const rows = [];
  for (let at = 0; at < parts.length; at += CAUSES_IN_A_ROW)
    rows.push([at === 0 ? 'CPI stack' : '', parts.slice(at, at + CAUSES_IN_A_ROW).join(', ')]);
  return rows;
}

export function timingSummary(result: TimedResult): string {
  const { config, branches, wrongPath, dependence, recovery, caches, instructions, loads, loadWaits } =
    result;
  const misses = Object.entries(caches)
    .filter(([level]) => level !== 'l3' || config.l3.size > 0)
    .map(([level, counts]) => `${level.toUpperCase()} ${perThousand(counts.misses, instructions)}`);
  const rows = [
    ['cycles', grouped(result.cycles)],
    ['IPC', result.ipc.toFixed(3)],
    ...stackRows(result),
    stallRow(result),
    [
      'branches',
      `${grouped(branches.committed)}, ${percent(branches.mispredicted, branches.committed)} mispredicted`,
    ],
    [
      'wrong path',
      `${grouped(wrongPath.fetched)} fetched, ${grouped(wrongPath.executed)} executed, ${grouped(wrongPath.loads)} loads`,
    ],
    [
      'dependence',
      `${config.dependence.name}: ${grouped(dependence.violations)} violations, ${grouped(dependence.falseDependences)} false dependences`,
    ],
    ...organisationRows(result),
    ...predictionRows(result),
    ...pluginRows(result),
    ...oracleRows(result),
    [
      'recovery',
      config.recovery === 'squash'
        ? `${grouped(recovery.squashes)} squashes`
        : `${grouped(recovery.reissued)} reissued${recovery.wrongGuesses > 0 ? `, ${ratio(recovery.reissued, recovery.wrongGuesses)} for each wrong prediction` : ''}`,
    ],
    [
      'load waits',
      `${ratio(loadWaits.address, loads)} cycles for the address, ${ratio(loadWaits.disambiguation, loads)} for stores, ${ratio(loadWaits.memory, loads)} for memory`,
    ],
    ['misses', `${misses.join(', ')} per 1000 instructions`],
    ...prefetchRows(result),
  ];
  if (!('sample' in result) || !isEstimate(result)) return render(result, rows);
  const caution = '. Every figure but its instructions is an ESTIMATE';
  return render(result, [...sampleRows(result), ...rows], caution, intervalTable(result.sample));
}
