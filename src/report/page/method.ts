/** How the results were made: the command, the study, what each program ran, and every machine. */
import { grouped } from '../../base/words.js';
import { type AnyRun, type Comparison, pointLabel, runsByProgram } from '../../study/comparison.js';
import { sampleOf } from '../../study/sample/result.js';
import { NO_FIGURE, shellWords } from '../format.js';
import { hasCounts } from '../measures.js';
import { recordedConfigToml } from '../terminal/config.js';
import { settingsByPoint } from '../variation.js';
import { type Content, tag } from './markup.js';
import { label, table } from './tables.js';

export const folded = (summary: string, ...content: Content[]): Content =>
  tag('details', {}, tag('summary', {}, summary), content);

function sliceTable(comparison: Comparison<AnyRun>): Content {
  const rows = runsByProgram(comparison).map((runs) => {
    const run = runs.find(hasCounts);
    const sample = run && sampleOf(run);
    return [
      label(runs[0].program),
      label(shellWords(runs[0].args)),
      label(run?.from ?? ''),
      ...[run?.skip, run?.prewarm, run?.warmup, run?.limit].map((count) =>
        typeof count === 'number' ? grouped(count) : NO_FIGURE,
      ),
      label(
        sample
          ? `${sample.method}, ${sample.intervals.length} × ${grouped(sample.interval)}, seed ${sample.seed}`
          : '',
      ),
    ];
  });
  return table(
    'programs',
    ['program', 'arguments', 'from', 'skip', 'prewarm', 'warm-up', 'limit', 'sample'],
    rows,
  );
}

function differenceTable(comparison: Comparison<AnyRun>): Content {
  const machines = settingsByPoint(comparison);
  const rows = machines.map((machine, point) => {
    const changes = [...machine].filter(([key, value]) => machines[0].get(key) !== value);
    const text = changes.map(([key, value]) => `${key}=${value}`).join(' ');
    return [String(point + 1), label(pointLabel(comparison.points[point])), label(text || 'none')];
  });
  return table('machines', ['#', 'configuration', 'settings that differ from configuration 1'], rows);
}

export function method(comparison: Comparison<AnyRun>): Content {
  const { host, points, runs } = comparison;
  const hasSeveral = points.length > 1;
  return [
    host?.command
      ? tag('pre', { id: 'command' }, shellWords(['specula', ...host.command]))
      : tag('p', { class: 'note' }, 'These results do not record the command that made them.'),
    host?.version && tag('p', { class: 'note' }, `Simulated by Specula ${host.version}.`),
    // HTML drops a first newline.
    host?.study && [tag('h3', {}, 'The study file'), tag('pre', { id: 'study' }, '\n', host.study)],
    tag('h3', {}, 'Programs'),
    sliceTable(comparison),
    tag('h3', {}, hasSeveral ? 'Machines' : 'Machine'),
    hasSeveral && differenceTable(comparison),
    folded(
      `${hasSeveral ? 'Configuration 1' : 'Every setting'}, as a file for --machine`,
      tag('pre', { id: 'machine' }, recordedConfigToml(runs[0].config)),
    ),
  ];
}
