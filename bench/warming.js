/** `--prewarm` against as long a warm-up on the core, in accuracy and in time. docs/performance.md gives the method. */
import { selectMembers } from '../dist/workload/suite/selection.js';
import { meanSize, row, timeSpecula } from './measure.js';

const PREDICTORS = ['none', 'eves', 'vtage', 'avpp'];
const [PREWARM, WARMUP, LIMIT] = [29e6, 1e6, 3e6];

/** A `prewarm` of 1 fills the data caches from the fast-forward, so the three runs differ only in the next 29M. */
function measure(folder, { name, skip }, value) {
  const run = (slice) => {
    const flags = Object.entries({ ...slice, value }).flatMap(([key, count]) => [`--${key}`, String(count)]);
    return timeSpecula(folder, ['run', `suite:debian/${name}`, ...flags], 1);
  };
  const onCore = run({ skip, prewarm: 1, warmup: PREWARM + WARMUP, limit: LIMIT });
  const warmed = run({ skip: skip + PREWARM, prewarm: PREWARM, warmup: WARMUP, limit: LIMIT });
  const neither = run({ skip, prewarm: 1, warmup: WARMUP, limit: LIMIT });
  const [coreSeconds, warmSeconds] = [onCore, warmed].map(({ seconds }) => seconds - neither.seconds);
  return { onCore: onCore.result.ipc, warmed: warmed.result.ipc, coreSeconds, warmSeconds };
}

export function benchWarming(folder) {
  const all = PREDICTORS.map(() => []);
  row('warming', 'on the core', 'prewarmed', 'error', 'core seconds', 'warm seconds');
  for (const member of selectMembers('suite:debian').members) {
    const runs = PREDICTORS.map((value) => measure(folder, member, value));
    for (const [at, run] of runs.entries()) {
      const figures = ['onCore', 'warmed'].map((way) =>
        at === 0 ? run[way] : 100 * (run[way] / runs[0][way] - 1),
      );
      const error = at === 0 ? 100 * (run.warmed / run.onCore - 1) : figures[1] - figures[0];
      all[at].push({ ...run, error });
      const title = at === 0 ? `  ${member.name}, IPC` : `    ${PREDICTORS[at]}, gain %`;
      row(title, ...[...figures, error, run.coreSeconds, run.warmSeconds].map((figure) => figure.toFixed(2)));
    }
  }
  row('', 'mean error', 'worst error', 'speed ratio');
  for (const [at, runs] of all.entries()) {
    const errors = runs.map(({ error }) => Math.abs(error));
    // One short time is too noisy to divide by.
    const [core, warm] = ['coreSeconds', 'warmSeconds'].map((key) =>
      runs.reduce((sum, run) => sum + run[key], 0),
    );
    row(
      `  ${PREDICTORS[at]}`,
      ...[meanSize(errors), Math.max(...errors), core / warm].map((figure) => figure.toFixed(2)),
    );
  }
}
