import { REFUSAL_STATUS, SpeculaError } from '../../base/errors.js';
import { OutputFile, placeOf } from '../../host/output/output-file.js';
import { reproductionMarkdown, reproductionText } from '../../report/files/reproduction.js';
import { progressLine, runList } from '../../report/terminal/study-progress.js';
import { type CompareOptions, studyCallbacksOf } from '../../study/options/compare.js';
import { paperRequestOf } from '../../study/options/paper.js';
import { paperNames } from '../../study/reproduce/paper-file.js';
import { PlannedPaper, REPRODUCTION_FORMAT, type Reproduction } from '../../study/reproduce/reproduce.js';
import { type Command, every, type Flags, latest, text } from '../options/flags.js';
import { EXECUTION_FLAGS, executionOptions } from '../options/study.js';

function outputsOf(flags: Flags, papers: readonly PlannedPaper[]): (OutputFile | undefined)[] {
  const inputs = papers.flatMap(({ paper }) => [paper.path, ...paper.studies]);
  const [json, markdown] = [latest(flags, 'json'), latest(flags, 'markdown')];
  if (json !== undefined && markdown !== undefined && placeOf(json) === placeOf(markdown))
    throw new SpeculaError(`--json and --markdown both write to "${json}". Give each a place of its own.`);
  return [json, markdown].map((path) => (path === undefined ? undefined : new OutputFile(path, inputs)));
}

export const reproduceCommand: Command = {
  usage: 'reproduce [papers..]',
  description: "Run papers' experiments, and set their findings beside ours",
  positional: ['papers', 'Names from "specula list", or files of findings; the default is every paper'],
  flags: {
    full: { type: 'boolean', describe: 'Run the Debian suite, in place of a few bundled programs' },
    prewarm: text('The last so many skipped instructions warm the machine, with no pipeline'),
    warmup: text("Instructions to simulate without counting, in place of the studies' own"),
    limit: text("Instructions to measure, in place of the studies' own"),
    json: text('Write the figures and verdicts to this file; - for stdout', 'Reports:'),
    markdown: text('Write them as tables to this file; - for stdout', 'Reports:'),
    ...EXECUTION_FLAGS,
  },
  examples: [
    ['specula reproduce moshovos-sohi --markdown findings.md', 'One paper, with a report'],
    ['specula reproduce --dry-run', "List every paper's runs"],
  ],
  async run(flags, { terminal, log }) {
    const given = every(flags, 'papers');
    const names = given.length > 0 ? given : paperNames();
    const slice = {
      prewarm: latest(flags, 'prewarm'),
      warmup: latest(flags, 'warmup'),
      limit: latest(flags, 'limit'),
    };
    const papers: PlannedPaper[] = [];
    for (const [index, name] of names.entries()) {
      const options: CompareOptions = {
        ...slice,
        ...executionOptions(flags),
        onWarning: (message) => log.write('warn', `${name}: ${message}`),
        onProgress: (progress) =>
          terminal.progress(() => `${name}, ${index + 1} of ${names.length}: ${progressLine(progress)}`),
      };
      const request = paperRequestOf(name, flags.full === true, options);
      const callbacks = studyCallbacksOf(options, (message) => log.tell(message));
      papers.push(await PlannedPaper.of(request, callbacks));
    }
    const [json, markdown] = outputsOf(flags, papers);
    if (flags['dry-run']) {
      terminal.print(runList(papers.flatMap(({ studies }) => studies.flatMap((study) => study.list()))));
      return 0;
    }

    // A cluster takes all the papers at once. Here one keeps every thread busy.
    const judged =
      latest(flags, 'executor') === 'slurm' ? await Promise.all(papers.map((paper) => paper.run())) : [];
    for (const paper of papers.slice(judged.length)) judged.push(await paper.run());

    const reproduction: Reproduction = {
      format: REPRODUCTION_FORMAT,
      mode: flags.full ? 'full' : 'quick',
      ...slice,
      papers: judged,
    };
    json?.writeJson(reproduction);
    markdown?.write(reproductionMarkdown(reproduction));
    if (!json?.isStdout && !markdown?.isStdout)
      terminal.print(reproductionText(reproduction, terminal.width));
    const undecided = judged
      .flatMap(({ findings }) => findings)
      .filter(({ verdict }) => verdict === 'undecided');
    for (const { id, reason } of undecided) log.write('error', `${id} is undecided. ${reason}`);
    return undecided.length > 0 ? REFUSAL_STATUS : 0;
  },
};
