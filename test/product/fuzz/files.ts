/** Targets for the files that people write, and for results. Studies and suites are planned, and never run. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { resolveConfig } from '../../../src/config/options.js';
import { packageNames } from '../../../src/host/package-files.js';
import { simulate } from '../../../src/index.js';
import { comparisonCsv } from '../../../src/report/files/csv.js';
import { comparisonMarkdown } from '../../../src/report/files/markdown.js';
import { reproductionMarkdown, reproductionText } from '../../../src/report/files/reproduction.js';
import { checkGuard, parseTolerance } from '../../../src/report/guard.js';
import { comparisonPage } from '../../../src/report/page/page.js';
import { comparisonTable, guestCaveats } from '../../../src/report/terminal/comparison.js';
import { runList } from '../../../src/report/terminal/study-progress.js';
import { complaints, verdictTable } from '../../../src/report/terminal/verdict.js';
import { pointLabel } from '../../../src/study/comparison.js';
import { studyCallbacksOf, studyRequestOf } from '../../../src/study/options/compare.js';
import { readPaper } from '../../../src/study/reproduce/paper-file.js';
import { Finding, runsByLabel } from '../../../src/study/reproduce/verdict.js';
import { readResults } from '../../../src/study/results-file.js';
import { PlannedComparison } from '../../../src/study/runs/planned-comparison.js';
import { fileWith, ROOT } from '../../support/tools.js';
import { mutateBytes, mutateTable, mutateText, mutateValue } from './mutate.js';

export const QUIET = { onWarning() {}, onOutput() {} };
const textOf = (path) => readFileSync(join(ROOT, path), 'utf8');

const STUDY = `format = 1
title = "Sizes"
programs = ["lzw", { program = "lisp", name = "big", args = ["9"], stdin = "in.txt", from = "main" }, "inner.toml"]
allow = ["."]
skip = "1k"
limit = 500
machine = "small"
baseline = { configuration = "plain", core.robEntries = 64 }
executor = "slurm"
sample = { method = "periodic", count = 4, interval = "1k" }
slurm = { time = "30:00", memory = "2G", options = ["--account=lab"] }
set = { recovery = "reissue", observers = "value=last,entries=64" }
vary = { core.robEntries = [32, 64] }
[[configurations]]
name = "plain"
[[configurations]]
name = "stride"
machine = "default"
value = { name = "stride", entries = "1K" }
`;
const SUITE = `format = 1
description = "Two programs"
[defaults]
program = "flow"
args = ["2"]
folder = "."
warmup = 2_000
[[programs]]
[[programs]]
name = "second"
program = "game"
stdin = "in.txt"
allow = ["."]
sysroot = "."
from = "main"
limit = "1e3"
`;
const FINDINGS = `format = 1
citation = "A paper"
studies = ["study.toml"]
[[findings]]
id = "F1"
source = "Table 1"
claim = "Prediction pays."
figures = [
  { name = "pay", label = "%", paper = "3", ours = "gain('value=stride', 'value=none')" },
  { name = "worst", label = "%", paper = "1", ours = "min(gains('value=stride', 'value=none'))" },
  { name = "seen", label = "n", paper = "9", ours = "sum(run('value=stride').value.events.x, abs(-run('value=none').loads))" },
  { name = "both", label = "%", paper = "9", ours = "share(overlap('value=stride', 'r') >= 0) / geomean(2, max(3, 4))" },
]
rules = ["pay > 0 && worst > -1", "mean(seen, both) >= 0"]
[[findings]]
id = "F2"
source = "Table 2"
claim = "It saves energy."
untestable = "Energy is not modelled."
`;

async function plan(options) {
  const request = { ...studyRequestOf(options), store: undefined, slurm: undefined };
  runList((await PlannedComparison.of(request, studyCallbacksOf(QUIET))).list());
}

/** Two programs at two points. */
async function comparisonIn(folder, options) {
  const points = [{ value: 'none' }, { value: 'stride' }];
  const runs = [];
  for (const program of ['lzw', 'lisp']) {
    for (const point of points) {
      const set = { ...point, observers: 'value=last' };
      runs.push({
        ...(await simulate({ program, folder, set, limit: 1000, ...options, ...QUIET })),
        host: {},
      });
    }
  }
  return { format: 1, title: 'Two by two', points, runs, host: { version: '1', command: ['compare'] } };
}

export function machines(folder) {
  const presets = packageNames('machines', '.toml').map((name) => textOf(`machines/${name}.toml`));
  const seeds = [
    ...presets,
    textOf('test/fixtures/machine-format-1.toml'),
    'extend = "small"\nobservers = ["value=last"]',
  ];
  return (random) => {
    const machine = fileWith('machine.toml', mutateTable(random, random.pick(seeds)), folder);
    resolveConfig({ machine, onWarning() {} });
  };
}

export function studies(folder) {
  fileWith('inner.toml', SUITE, folder);
  return (random) => plan({ study: fileWith('study.toml', mutateTable(random, STUDY), folder) });
}

export const suites = (folder) => (random) =>
  plan({ programs: [fileWith('suite.toml', mutateTable(random, SUITE), folder)] });

export async function findings(folder) {
  const comparison = await comparisonIn(folder);
  const labels = comparison.points.map(pointLabel);
  return (random) => {
    const text = mutateTable(random, FINDINGS);
    const paper = readPaper(fileWith('findings.toml', text, folder));
    const judged = paper.findings.map((spec) =>
      new Finding(spec, labels, paper.path).judge(runsByLabel([comparison])),
    );
    const reproduction = {
      format: 1,
      mode: 'quick',
      papers: [{ ...paper, programs: ['lzw'], findings: judged }],
    };
    reproductionMarkdown(reproduction);
    reproductionText(reproduction, 100);
  };
}

export async function results(folder) {
  const seeds = [
    await comparisonIn(folder),
    await comparisonIn(folder, { sample: { method: 'periodic', interval: 200, count: 2 }, jobs: 1 }),
    ...['result-format-1', 'comparison-without-stacks'].map((name) =>
      JSON.parse(textOf(`test/fixtures/${name}.json`)),
    ),
  ].map((value) => ({ value, sound: readResults(fileWith('sound.json', JSON.stringify(value), folder)) }));
  const { core, l1d } = seeds[0].value.runs[0].config;
  return (random) => {
    const { value, sound } = random.pick(seeds);
    const text = random.chance(0.1)
      ? mutateText(random, JSON.stringify(value))
      : JSON.stringify(
          mutateValue(random, value, (key) => (key in core || key in l1d) && random.chance(0.9)),
        );
    const damaged = readResults(fileWith('results.json', text, folder));
    const [baseline, current] = random.pick([
      [sound, damaged],
      [damaged, sound],
      [damaged, damaged],
    ]);
    const verdict = checkGuard({ path: 'old.json', baseline, tolerance: parseTolerance('1%') }, current);
    const shown = [
      comparisonTable(damaged, 100),
      ...guestCaveats(damaged),
      comparisonCsv(damaged),
      comparisonMarkdown(current, verdict),
      verdictTable(verdict),
      ...complaints(verdict),
      // A page takes as long as fifty of the rest.
      random.chance(0.1) ? comparisonPage(damaged).replace(/<script.*?<\/script>/gs, '') : '',
    ];
    const nonsense = /.{0,60}(\bNaN\b|\bundefined\b|\[object ).{0,20}/.exec(shown.join('\n'));
    if (nonsense) throw new Error(`a report shows "${nonsense[0]}"`);
  };
}

export async function simpoints(folder) {
  const prefix = join(folder, 'lzw');
  const sampled = (sample) =>
    simulate({
      program: 'lzw',
      folder,
      limit: 1000,
      jobs: 1,
      sample: { method: 'simpoint', interval: 100, warmup: 0, ...sample },
      ...QUIET,
    });
  await sampled({ save: prefix, count: 2 });
  const seeds = ['bb', 'simpoints', 'weights'].map((ending) => [
    ending,
    readFileSync(`${prefix}.${ending}`, 'utf8'),
  ]);
  return async (random) => {
    const [hit, text] = random.pick(seeds);
    for (const [ending, sound] of seeds) fileWith(`lzw.${ending}`, sound, folder);
    const damaged = random.pick([mutateText, mutateText, mutateBytes])(random, text);
    fileWith(`lzw.${hit}`, damaged, folder);
    fileWith('lzw.bb.gz', mutateBytes(random, gzipSync(text)), folder);
    const { ipc } = await sampled({
      load: prefix + (hit === 'bb' ? random.pick(['', '.bb', '.bb.gz']) : ''),
    });
    if (!(ipc > 0 && ipc < 10)) throw new Error(`the IPC is ${ipc}`);
  };
}
