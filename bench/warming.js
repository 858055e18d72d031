/** `--prewarm` against as long a warm-up on the core, in accuracy and in time. docs/performance.md gives the method. */
import { selectMembers } from '../dist/workload/suite/selection.js';
import { geometricMean, meanSize, row, timeSpecula } from './measure.js';

const PREDICTORS = ['none', 'eves', 'vtage', 'avpp'];
const [PREWARM, WARMUP, LIMIT] = [29e6, 1e6, 3e6];

/** The three runs start from one fast-forward, so what the shortest takes is taken off the others' times. */
function measure(folder, { name, skip }, value) {
  const run = (slice) => {
    const flags = Object.entries({ ...slice, value }).flatMap(([key, count]) => [`--${key}`, String(count)]);
    return timeSpecula(folder, ['run', `suite:debian/${name}`, ...flags], 1);
  };
  const onCore = run({ skip, prewarm: 0, warmup: PREWARM + WARMUP, limit: LIMIT });
  const warmed = run({ skip: skip + PREWARM, prewarm: PREWARM, warmup: WARMUP, limit: LIMIT });
  const neither = run({ skip, prewarm: 0, warmup: WARMUP, limit: LIMIT });
  const [coreSeconds, warmSeconds] = [onCore, warmed].map(({ seconds }) => seconds - neither.seconds);
  return { onCore: onCore.result.ipc, warmed: warmed.result.ipc, speed: coreSeconds / warmSeconds };
}

export function benchWarming(folder) {
  const errors = PREDICTORS.map(() => []);
  const speeds = PREDICTORS.map(() => []);
  row('warming', 'on the core', 'prewarmed', 'error', 'times as fast');
  for (const member of selectMembers('suite:debian').members) {
    const runs = PREDICTORS.map((value) => measure(folder, member, value));
    for (const [at, run] of runs.entries()) {
      const figures = ['onCore', 'warmed'].map((way) =>
        at === 0 ? run[way] : 100 * (run[way] / runs[0][way] - 1),
      );
      const error = at === 0 ? 100 * (run.warmed / run.onCore - 1) : figures[1] - figures[0];
      errors[at].push(error);
      speeds[at].push(run.speed);
      const title = at === 0 ? `  ${member.name}, IPC` : `    ${PREDICTORS[at]}, gain %`;
      row(title, ...[...figures, error, run.speed].map((figure) => figure.toFixed(2)));
    }
  }
  for (const [at, name] of PREDICTORS.entries())
    row(
      `  mean size, ${name}`,
      '',
      '',
      meanSize(errors[at]).toFixed(2),
      geometricMean(speeds[at]).toFixed(2),
    );
}
