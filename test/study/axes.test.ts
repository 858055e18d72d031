import { describe, expect, it } from 'vitest';
import { pointsOf } from '../../src/study/design/points.js';
import { studyRequestOf } from '../../src/study/options/compare.js';
import { fileWith, specula } from '../support/tools.js';

const planned = (options) => pointsOf(studyRequestOf(options).space, 1);
const varying = (vary) => planned({ programs: ['lzw'], vary });
const stepsOf = (vary) => varying(vary).points.map((point) => Object.values(point).join(':'));
const study = (lines) => fileWith('study.toml', `programs = ["lzw"]\n[vary]\n${lines}\n`);
const SIZE = 'core.robEntries+core.issueQueueEntries';

describe('a range', () => {
  it.each([
    ['core.commitWidth', ['1..4', 8], '1 2 3 4 8'],
    ['core.commitWidth', '3..3', '3'],
    ['core.robEntries', ['64..256+64'], '64 128 192 256'],
    ['core.robEntries', ['32 .. 500 * 2'], '32 64 128 256'],
    ['core.robEntries', ['256..2K*2'], '256 512 1K 2K'],
    ['l2.size', ['256KB..2MB*2'], '256KB 512KB 1MB 2MB'],
    // A thousand cycles, but 1,024 entries.
    ['memory.latency', ['500..1k+250'], '500 750 1k'],
    ['core.robEntries', ['512..1k+256'], '512 768 1k'],
  ])('of %s, %j, is %s', (key, values, steps) => {
    expect(stepsOf({ [key]: values }).join(' ')).toBe(steps);
  });

  it.each([
    ['core.commitWidth', '8..1', /8\.\.1 of core.commitWidth runs backwards\. Write 1\.\.8/],
    ['core.commitWidth', '1..', /cannot be read\. Write it in whole numbers/],
    ['core.commitWidth', '..', /cannot be read/],
    ['core.commitWidth', 'a..b', /cannot be read/],
    ['core.commitWidth', '1..2..8', /cannot be read/],
    ['core.commitWidth', '1.5..4', /cannot be read/],
    ['core.commitWidth', '1..4q', /has "4q", which cannot be read as a number/],
    ['core.commitWidth', '1..8+0', /never gets past/],
    ['core.commitWidth', '1..8*1', /never gets past/],
    ['core.commitWidth', '0..8*2', /never gets past/],
    ['core.commitWidth', '0..2', /core.commitWidth must be a whole number from 1/],
    ['core.robEntries', '1..1e12', /more than 1000 values\. Give it a larger step/],
    ['l1d.size', '16KB..64KB', /more than 1000 values/],
    ['value', '1..3', /value is not a number, so it cannot take the range 1\.\.3\. List its values/],
    ['recovery', '1..3', /recovery is not a number/],
    ['machine', '1..3', /machine is not a number/],
    ['core.robEntrys', '1..3', /unknown setting "core.robEntrys"\. Did you mean/],
  ])('of %s, %s, is refused', (key, range, message) => {
    expect(() => varying({ [key]: [range] })).toThrow(message);
  });

  it('is not seen in a path or in a value with a colon', () => {
    const values = ['../x.ts', '1/../2.ts', '1..2.ts', 'package:mine'];
    const [{ steps }] = studyRequestOf({ programs: ['lzw'], vary: { value: values } }).space.axes;
    expect(steps.flat()).toEqual(values);
  });
});

describe('an axis of several keys', () => {
  it('gives all its keys one value, and is crossed with other axes', () => {
    const { resolutions } = varying({ 'core.fetchWidth+core.issueWidth': [2, 4], value: ['none', 'last'] });
    expect(
      resolutions.map(({ config: { core, value } }) => [core.fetchWidth, core.issueWidth, value.name]),
    ).toEqual([
      [2, 2, 'none'],
      [2, 2, 'last'],
      [4, 4, 'none'],
      [4, 4, 'last'],
    ]);
  });

  it('gives each key its own, from text, lists and ranges', () => {
    expect(stepsOf({ [SIZE]: ['16:8', [24, 12], '32..128*2:10..30+10', '256..512*2:64'] }).join(' ')).toBe(
      '16:8 24:12 32:10 64:20 128:30 256:64 512:64',
    );
  });

  it.each([
    [{ [SIZE]: ['1:2:3'] }, /has 2 keys, which "1:2:3" does not match\. Give one value for all/],
    [{ [SIZE]: [[64]] }, /has 2 keys/],
    [{ [SIZE]: ['64:'] }, /core.issueQueueEntries must be/],
    [{ [SIZE]: ['32..128*2:8..9'] }, /have 3 and 2 values, so they cannot go in step/],
    [{ 'core.robEntries+': [64] }, /lacks a key beside a \+/],
    [{ 'value+value.name': ['last'] }, /has value twice/],
    [{ 'value+address': ['all'] }, /"all" is for one kind/],
    [{ [SIZE]: [64], 'core.robEntries': [32] }, /core.robEntries is varied twice/],
  ])('is refused as %j', (vary, message) => {
    expect(() => varying(vary)).toThrow(message);
  });

  it('may not undo a configuration', () => {
    const configurations = [{ name: 'small', 'core.issueQueueEntries': 8 }];
    expect(() => planned({ programs: ['lzw'], configurations, vary: { [SIZE]: [64] } })).toThrow(
      /core.issueQueueEntries is varied, and also set by the configuration "small"/,
    );
  });
});

it('a study file has both, an option replaces either, and a refusal has its line', () => {
  const path = study(`core.commitWidth = "1..2"\n"${SIZE}" = [[128, 32], "512:96"]`);
  const labels = (vary) => planned({ study: path, vary }).points.map((point) => Object.values(point).join());
  expect(labels()).toEqual(['1,128,32', '1,512,96', '2,128,32', '2,512,96']);
  expect(labels({ 'core.issueQueueEntries+core.robEntries': ['16:64'] })).toEqual(['1,16,64', '2,16,64']);
  expect(() => planned({ study: study('value = ["none"]\ncore.commitWidth = ["4..2"]') })).toThrow(
    /line 4.*runs backwards/,
  );
});

it('the command takes both', () => {
  const vary = ['--vary', `${SIZE}=32..64*2:16,128`];
  const { stdout } = specula(['compare', 'lzw', ...vary, '--dry-run', '--no-store']);
  expect(stdout.match(/core\.rob\S+ \S+/g)).toEqual([
    'core.robEntries=32 core.issueQueueEntries=16',
    'core.robEntries=64 core.issueQueueEntries=16',
    'core.robEntries=128 core.issueQueueEntries=128',
  ]);
});
