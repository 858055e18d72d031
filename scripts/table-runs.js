/** What the pages of measured tables share. */
import { geometricMean } from '../bench/measure.js';
import { list } from '../dist/index.js';

/** No load can help or harm another through the caches or the branch predictor. */
export const CONTROL = {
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

export const sum = (runs, count) => runs.reduce((total, run) => total + count(run), 0);
export const percent = (ratio) => (100 * ratio).toFixed(1);
export const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Every page says this of its runs. */
export const COLD_START =
  'Each run starts from a cold machine. Skipping warms nothing, so the caches and predictors have only the warm-up to learn from.';

/** In the words of `Runs`' slices. */
export const sliceText = ({ skip, warmup, limit }) =>
  `${skip ? `skips ${skip} instructions` : 'skips as many instructions as the suite says'}, warms up for ${warmup} and is measured for ${limit}`;

export const speedupOf = (runs, baselines) =>
  geometricMean(runs.map((run, index) => baselines[index].cycles / run.cycles));

export function gainOf(runs, baselines) {
  const gain = 100 * (speedupOf(runs, baselines) - 1);
  const text = Math.abs(gain).toFixed(1);
  return text === '0.0' ? text : `${gain < 0 ? '-' : '+'}${text}`;
}

/** Runs each program once on each machine, through the library's `compare`. */
export class Runs {
  done = new Map();
  suites = new Map();

  /** Each slice has what `compare` takes: `warmup`, `limit` and so on. */
  constructor(compare, bundledSlice, debianSlice) {
    this.compare = compare;
    this.bundled = { programs: list().programs.map(({ name }) => name), ...bundledSlice };
    this.debian = { programs: ['suite:debian'], ...debianSlice };
  }

  async bySuite(set) {
    const key = JSON.stringify(set);
    if (!this.suites.has(key)) {
      const { bundled, debian } = this;
      this.suites.set(key, [
        await this.of(bundled, bundled.programs, set),
        await this.of(debian, debian.programs, set),
      ]);
    }
    return this.suites.get(key);
  }

  async some(names, set) {
    const missing = names.filter((name) => !this.done.has(this.key(name, set)));
    const isBundled = (name) => this.bundled.programs.includes(name);
    await this.of(this.bundled, missing.filter(isBundled), set);
    await this.of(
      this.debian,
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
export function gapsOf(faster, slower) {
  return faster
    .map(({ program, cycles }, index) => ({ program, index, gap: slower[index].cycles / cycles - 1 }))
    .filter(({ gap }) => gap > NOTABLE)
    .sort((a, b) => b.gap - a.gap);
}

export function describe(gaps) {
  if (gaps.length === 0) return ['0', '-'];
  return [gaps.length, `${percent(gaps[0].gap)}% \`${gaps[0].program}\``];
}
