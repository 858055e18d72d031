/** The generated tables of docs/dependence.md, by the name that marks their place. */
import { geometricMean } from '../bench/measure.js';
import { list } from '../dist/index.js';
import { kilobytes, perThousand } from '../dist/report/format.js';

const BUNDLED = {
  programs: list().programs.map(({ name }) => name),
  skip: '1M',
  warmup: '500k',
  limit: '2M',
};
const DEBIAN = { programs: ['suite:debian'], warmup: '1M', limit: '4M' };
const MACHINES = [
  ['split', {}],
  ['whole', { 'lsu.splitStores': false }],
];
const PREDICTORS = [
  ...list()
    .predictors.filter(({ kind }) => kind === 'dependence')
    .map(({ name }) => [`\`${name}\``, { dependence: name }]),
  ['`mascot`, no bypass', { dependence: 'mascot', 'dependence.bypass': false }],
];
/** No load can help or harm another through the caches or the branch predictor. */
const CONTROL = {
  branch: 'perfect',
  prefetch: 'none',
  'l1d.size': '16MB',
  'l2.latency': 1,
  'l3.size': 0,
  'memory.latency': 1,
  'memory.bytesPerCycle': 64,
  'dtlb.entries': 0,
};
/** The least share of the cycles that counts as a difference. */
const NOTABLE = 0.001;

const sum = (runs, count) => runs.reduce((total, run) => total + count(run), 0);
const percent = (ratio) => (100 * ratio).toFixed(1);
const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Runs each program once on each machine, through the library's `compare`. */
class Runs {
  done = new Map();

  constructor(compare) {
    this.compare = compare;
  }

  async bySuite(set) {
    const bySuite = [];
    for (const suite of [BUNDLED, DEBIAN]) bySuite.push(await this.of(suite, suite.programs, set));
    return bySuite;
  }

  async some(names, set) {
    const missing = names.filter((name) => !this.done.has(this.key(name, set)));
    const isBundled = (name) => BUNDLED.programs.includes(name);
    await this.of(BUNDLED, missing.filter(isBundled), set);
    await this.of(
      DEBIAN,
      missing.filter((name) => !isBundled(name)).map((name) => `suite:debian/${name}`),
      set,
    );
    return names.map((name) => this.done.get(this.key(name, set)));
  }

  async of(suite, programs, set) {
    const runs = programs.length > 0 ? (await this.compare({ ...suite, programs, set })).runs : [];
    for (const run of runs) {
      if (run.exitCode !== 0) throw new Error(`${run.program} exited with status ${run.exitCode}`);
      this.done.set(this.key(run.program, set), run);
    }
    return runs;
  }

  key(program, set) {
    return JSON.stringify([program, set]);
  }
}

/** The programs on which `faster` beats `slower`, the largest gap first. */
function gapsOf(faster, slower) {
  return faster
    .map(({ program, cycles }, index) => ({ program, index, gap: slower[index].cycles / cycles - 1 }))
    .filter(({ gap }) => gap > NOTABLE)
    .sort((a, b) => b.gap - a.gap);
}

function describe(gaps) {
  if (gaps.length === 0) return ['0', '-'];
  return [gaps.length, `${percent(gaps[0].gap)}% \`${gaps[0].program}\``];
}

/** How many losses go with longer delays of loads than blind's, and how many of the rest with more mispredictions. */
function causesOf(losses, ours, blind) {
  const delayOf = ({ dependence }) => dependence.falseDependenceCycles + dependence.violationCycles;
  const rest = losses.filter(({ index }) => delayOf(ours[index]) <= delayOf(blind[index]));
  const mispredicting = rest.filter(
    ({ index }) => ours[index].branches.mispredicted > blind[index].branches.mispredicted,
  );
  return [losses.length - rest.length, mispredicting.length];
}

function figuresOf(bySuite, oracle) {
  const runs = bySuite.flat();
  const shares = bySuite.map((suite, at) =>
    geometricMean(suite.map((run, index) => oracle[at][index].cycles / run.cycles)),
  );
  const rates = ['violations', 'falseDependences'].map((count) =>
    perThousand(
      sum(runs, (run) => run.dependence[count]),
      sum(runs, (run) => run.loads),
    ),
  );
  return [...shares.map(percent), ...rates];
}

export async function dependenceTables(compare) {
  const runs = new Runs(compare);
  const figures = PREDICTORS.map(([label]) => [label]);
  const [above, below, storage] = [[], [], []];

  for (const [stores, machine] of MACHINES) {
    const oracle = await runs.bySuite({ ...machine, dependence: 'oracle' });
    const blind = await runs.bySuite({ ...machine, dependence: 'blind' });
    for (const [index, [label, set]] of PREDICTORS.entries()) {
      const bySuite = { oracle, blind }[set.dependence] ?? (await runs.bySuite({ ...machine, ...set }));
      const ours = bySuite.flat();
      figures[index].push(...figuresOf(bySuite, oracle));
      storage[index] = kilobytes(ours[0].dependence.storageBits);

      const wins = gapsOf(ours, oracle.flat());
      if (wins.length > 0) {
        const control = (choice) =>
          runs.some(
            wins.map(({ program }) => program),
            { ...machine, ...CONTROL, ...choice },
          );
        const remaining = gapsOf(await control(set), await control({ dependence: 'oracle' }));
        above.push([label, stores, ...describe(wins), ...describe(remaining)]);
      }

      const losses = gapsOf(blind.flat(), ours);
      if (losses.length > 0) {
        below.push([label, stores, ...describe(losses), ...causesOf(losses, ours, blind.flat())]);
      }
    }
  }

  const figureHeadings = MACHINES.flatMap(([stores]) => [
    `Stores ${stores}: bundled`,
    'Debian',
    'viol',
    'false',
  ]);
  const exceptionHeadings = ['Predictor', 'Stores', 'Programs', 'Largest gap'];
  return {
    predictors: table(
      ['Predictor', ...figureHeadings, 'KB'],
      figures.map((row, index) => [...row, storage[index]]),
    ),
    'above-oracle': table([...exceptionHeadings, 'Programs, in the control', 'Largest gap'], above),
    'below-blind': table([...exceptionHeadings, 'Loads wait longer', 'Else, more mispredictions'], below),
  };
}
