import { expect, it } from 'vitest';
import { compare } from '../../src/index.js';
import { pointsOf } from '../../src/study/design/points.js';
import { referencesOf, versusAmong } from '../../src/study/design/versus.js';
import { studyRequestOf } from '../../src/study/options/compare.js';
import { Lab } from '../support/study.js';
import { fileWith } from '../support/tools.js';

function pairing(options) {
  const request = studyRequestOf(options.study ? options : { programs: ['lzw'], ...options });
  const { points, resolutions } = pointsOf(request.space, 1);
  const configs = resolutions.map(({ config }) => config);
  const versus = versusAmong(request.versus, points, configs);
  return { versus, references: referencesOf({ points, versus, runs: resolutions }) };
}

const GRID = { 'core.robEntries': [128, '1k'], value: ['none', 'last', 'stride'] };
const SIZE = 'core.robEntries+core.issueQueueEntries';
const SIZES = { [SIZE]: ['64:16', '128:32', '256:32'], value: ['none', 'last'] };
const TWO = { recovery: ['squash', 'reissue'], address: ['none', 'stride'], value: ['none', 'last'] };

it.each([
  [GRID, 'value=none', [0, 0, 0, 3, 3, 3]],
  [GRID, ' value.name = last ', [1, 1, 1, 4, 4, 4]],
  [GRID, 'core.robEntries=1024', [3, 4, 5, 3, 4, 5]],
  [GRID, { core: { robEntries: '1K' } }, [3, 4, 5, 3, 4, 5]],
  [GRID, { value: 'last', 'core.robEntries': 1024 }, [4, 4, 4, 4, 4, 4]],
  [TWO, ['value=none', 'address=none'], [0, 0, 0, 0, 4, 4, 4, 4]],
  [TWO, 'value+address=none', [0, 0, 0, 0, 4, 4, 4, 4]],
  [{ 'l1d.size': ['32KB', 65536] }, 'l1d.size=64KB', [1, 1]],
  [{ 'memory.latency': [1024, 1000] }, 'memory.latency=1k', [1, 1]],
  [{ value: ['none', 'last'], 'value.entries': [256, '1k'] }, 'value=none', [0, 1, 0, 1]],
  [{ value: ['none', 'last'], 'value.entries': [256, '1k'] }, 'value.entries=1024', [1, 1, 3, 3]],
  // `none` has no entries, so it is the partner of both sizes.
  [{ 'value+value.entries': ['last:256', 'last:1k', 'none:256'] }, 'value=none', [2, 2, 2]],
  [SIZES, 'value=none', [0, 0, 2, 2, 4, 4]],
  [SIZES, 'core.robEntries=128', [2, 3, 2, 3, 2, 3]],
  [SIZES, `${SIZE}=256:32`, [4, 5, 4, 5, 4, 5]],
])('over %j, versus %j pairs the points with %j', (vary, versus, references) => {
  expect(pairing({ vary, versus }).references).toEqual(references);
});

it('records the values as the points spell them, with the rest of their step', () => {
  expect(pairing({ vary: GRID, versus: 'core.robEntries=1024' }).versus).toEqual({ 'core.robEntries': '1k' });
  expect(pairing({ vary: SIZES, versus: 'core.robEntries=64' }).versus).toEqual({
    'core.robEntries': '64',
    'core.issueQueueEntries': '16',
  });
});

it("takes a study's configurations, in the order that its baseline gives, and the option wins", () => {
  const study = fileWith(
    'study.toml',
    `programs = ["lzw"]
versus = "configuration=a = b"
baseline = { configuration = "new", core.robEntries = 64 }
configurations = [{ name = "a = b" }, { name = "new", value = "last" }]
vary.core.robEntries = [32, 64]`,
  );
  // The points are new at 64, the other at 32 and 64, and new at 32.
  expect(pairing({ study }).references).toEqual([2, 1, 2, 1]);
  expect(pairing({ study, versus: 'core.robEntries=32' }).references).toEqual([3, 1, 1, 3]);
});

it.each([
  [GRID, 'value', /takes the form KEY=VALUE.*not "value"/],
  [GRID, 'value=', /takes the form/],
  [GRID, '=none', /takes the form/],
  [GRID, {}, /versus is empty/],
  [GRID, 3, /versus/],
  [GRID, { value: ['none'] }, /one value of value/],
  [GRID, ['value=none', 'value=last'], /both none and last\. Drop one/],
  [GRID, 'valeu=none', /valeu, which is not varied\. Did you mean "value"\?.*core.robEntries, value\./],
  [GRID, 'constructor=none', /constructor, which is not varied/],
  [{}, 'value=none', /not varied\. Vary it, or drop --versus/],
  [GRID, 'value=eves', /value=eves, which no point has\..*choose from: none, last, stride\./],
  [GRID, 'core.robEntries=1000', /which no point has/],
  [TWO, 'value=none,address=none', /repeat --versus/],
  [SIZES, `${SIZE}=64:32`, /which no point has together/],
  [SIZES, 'core.issueQueueEntries=32', /leaves core.robEntries=64 .* with nothing to be compared with/],
  [
    { 'value+core.robEntries': ['none:128', 'last:128', 'last:512'] },
    'value=none',
    /there is no point value=none core.robEntries=512\. Add that point/,
  ],
])('over %j, versus %j is refused', async (vary, versus, message) => {
  // No such program is looked for, so nothing can have run.
  await expect(compare({ programs: ['./missing'], vary, versus })).rejects.toThrow(message);
});

it('the command stores it, and a sampled speedup is that of the pair on its own', async () => {
  const lab = new Lab();
  const sampled =
    'lisp --limit 20k --sample periodic --sample-count 4 --sample-interval 1k --sample-warmup 1k';
  const run = (rest) => lab.compare(`${sampled} --vary ${rest}`.split(' '));
  const all = await run('core.robEntries=16,128 --vary value=none,oracle --versus value=none');
  const pair = await run('value=none,oracle --set core.robEntries=128');
  expect([all.versus, pair.versus]).toEqual([{ value: 'none' }, undefined]);
  expect(pair.runs[1].sample.speedup.margin).toBeGreaterThan(0);
  expect(all.runs.slice(2).map(({ sample }) => sample.speedup)).toEqual([
    { value: 1, margin: 0 },
    pair.runs[1].sample.speedup,
  ]);
});
