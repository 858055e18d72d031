/** docs/reference/wide-suite.md: how each member of suite:wide behaves. */
import { inputOf } from '../dist/run/steps/host-console.js';
import { sampleJobsOf } from '../dist/study/sample/jobs.js';
import { KeptSample } from '../dist/study/sample/starts/kept-sample.js';
import { SharedInput } from '../dist/study/workers/shared-input.js';
import { loadWorkloads } from '../dist/workload/load.js';
import { selectMembers } from '../dist/workload/suite/selection.js';
import { table } from './table-runs.js';

const SUITE = 'suite:wide';

/** In bytes, by member: the largest of its kept snapshots. */
async function footprints() {
  const workloads = await loadWorkloads({ program: SUITE }, { command: 'compare' }, () => {});
  const input = new SharedInput(inputOf(new Uint8Array()));
  return sampleJobsOf(workloads).map((sample, at) => {
    const { starts } = new KeptSample(sample, input.orFile(workloads[at].stdinFile)).find();
    return Math.max(...starts.map(({ bytes }) => bytes));
  });
}

export async function suiteTable(compare) {
  // A stored run would leave the cache without snapshots.
  const { runs } = await compare({ programs: [SUITE], store: false });
  const bytes = await footprints();
  const rows = selectMembers(SUITE).members.map(({ name, groups: [half, kind] }, at) => {
    const { instructions, ipc, branches, caches } = runs[at];
    const rates = [branches.mispredicted, ...['l1i', 'l1d', 'l2', 'l3'].map((cache) => caches[cache].misses)];
    return [
      `\`${name}\``,
      kind,
      half,
      (instructions / 1e9).toFixed(2),
      ipc.toFixed(2),
      ...rates.map((count) => ((1000 * count) / instructions).toFixed(1)),
      (bytes[at] / 2 ** 20).toFixed(0),
    ];
  });
  rows.sort((a, b) => a[1].localeCompare(b[1], 'en'));
  const headings = ['Member', 'Group', 'Half', 'Billion instructions', 'IPC', 'Mispredictions'];
  return table([...headings, 'L1I misses', 'L1D', 'L2', 'L3', 'Footprint, MB'], rows);
}

export const suitePage = (members) => `# The wide suite, measured

\`make tables PAGES=suite\` writes this page from \`specula compare suite:wide\`, on the \`default\` machine. [Suites](../suites.md#the-wide-suite) describes the programs, and the accuracy of these estimates.

Mispredictions and misses are for each 1000 instructions of the whole run. Misses are those of demand accesses, wrong paths included.
The footprint is the most memory that is not all zeros, code included, at the start of any of the member's intervals.

${members}
`;
