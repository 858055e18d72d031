/** Files as people save them give the same result, or a message with the line and the cause. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compare, execute, resolveConfig } from '../../../src/index.js';
import { readStudyFile } from '../../../src/study/options/study-file.js';
import { readPaper } from '../../../src/study/reproduce/paper-file.js';
import { readResults } from '../../../src/study/results-file.js';
import { loadFiles } from '../../../src/study/sample/files.js';
import { readSuiteFile } from '../../../src/workload/suite/suite-file.js';
import { folderWith } from '../../os/guests.js';
import { fileWith, ROOT, specula } from '../../support/tools.js';

const wide = (text) => Buffer.from(text, 'utf16le');
const FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'blank lines and spaces': (text) => `\n\n${text.replaceAll('\n', ' \t\n\n')}`,
  'no last newline': (text) => text.trimEnd(),
  'UTF-16': (text) => wide(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => wide(`\ufeff${text}`).swap16(),
  'UTF-16 without its mark': wide,
};

describe.each(Object.entries(FORMS))('with %s', (_name, form) => {
  const saved = (name, text, folder = folderWith({ 'mes données/.keep': '' })) =>
    fileWith(`mes données/${name}`, form(text), folder);

  it('machine, study, suite and findings files are read', () => {
    expect(resolveConfig({ machine: saved('m.toml', '[l1d]\nsize = "16 KiB"\n') }).l1d.size).toBe(16384);
    expect(resolveConfig({ machine: saved('m.json', '{\n"l1d": {"size": "16KB"}\n}\n') }).l1d.size).toBe(
      16384,
    );
    expect(readStudyFile(saved('s.toml', 'title = "Été"\nprograms = ["lzw"]\n')).title).toBe('Été');
    const suite = 'format = 1\n[[programs]]\nprogram = "lzw"\nargs = ["é 1"]\n';
    expect(readSuiteFile(saved('s.toml', suite)).members[0].args).toEqual(['é 1']);
    const findings =
      'citation = "c"\nstudies = ["s"]\n[[findings]]\nid = "F"\nsource = "s"\nclaim = "c"\nuntestable = "§"\n';
    expect(readPaper(saved('f.toml', findings)).findings[0].untestable).toBe('§');
  });

  it("results and SimPoint's files are read", () => {
    const text = readFileSync(join(ROOT, 'test/fixtures/result-format-1.json'), 'utf8');
    expect(readResults(saved('r.json', text)).runs[0].cycles).toBe(JSON.parse(text).cycles);
    const folder = folderWith({ 'mes données/.keep': '' });
    saved('p.bb', 'T:1:60 :2:40\nT:1:100\n', folder);
    saved('p.weights', '0.25 0\n0.75 1\n', folder);
    expect(loadFiles({ load: saved('p.simpoints', '1 0\n0 1\n', folder), seed: 0 })).toMatchObject({
      interval: 100,
      choices: [
        { index: 0, weight: 0.75 },
        { index: 1, weight: 0.25 },
      ],
    });
  });
});

it.each([
  ['\ndependence = "store_sets"', /line 2 of .*Did you mean "store-sets"/],
  ['[branch]\nname = "tage"\n[value]\nname = "Stride"', /line 4 of .*Did you mean "stride"/],
  ['\nrecovery = "REISSUE"', /line 2 of .*Did you mean "reissue"/],
  ['[core]\n\nrob_entries = 64', /line 3 of .*Did you mean "core.robEntries"/],
  ['[l1i]\nsize = 1024\n[L1D]\nsize = 1024 # size = 1', /line 4 of .*Did you mean "l1d.size"/],
  ['Format = 1', /line 1 of .*Did you mean "format"/],
  ['\nextend = "Small"', /line 2 of .*Did you mean "small"/],
  ['[core]\n[cores]', /line 2 of .*unknown setting "cores"/],
  ['[core.robEntries]', /line 1 of .*core.robEntries must be a whole number/],
  ['value = [{}]', /line 1 of .*unknown value predictor "\[{}\]"/],
  ['[description]\nvalue = "last"', /line 1 of .*description must be text/],
  ['"core.robEntries" = 32\n[core]\nrobEntries = 64', /core.robEntries is given twice/],
  ['[l1d]\nsize = 32KB', /TOML at line 2: .*Put names and sizes in quotes/],
  ['\nvalue = “last”', /TOML at line 2: .*straight quotes/],
  ['\nvalue =\u00a0"last"', /TOML at line 2: .*no-break space/],
  ['\nextend = "C:\\users\\me.toml"', /TOML at line 2: .*backslash/],
  ['\nlsu.x = True', /TOML at line 2: .*lower case/],
  ['{"core": {\n"robEntries": 64,\n"robentries": 64}}', /line 3 of .*Did you mean "core.robEntries"/],
  [
    '{"description": "{\\":", "core": {"robEntries": 64},\n"core": {}}',
    /JSON at line 2: trying to redefine "core"/,
  ],
  ['{\n"value":\nlast\n}', /JSON at line 3: Unexpected token/],
  ['{\n"value": "last",\n}', /JSON at line 3/],
  [Buffer.from('fffe000061000000', 'hex'), /saved as UTF-32/],
])('the machine file %j is refused with its cause', (text, message) => {
  expect(() => resolveConfig({ machine: fileWith('m.toml', text) })).toThrow(message);
});

it.each([
  ['Limit = 5', /line 2 of .*Did you mean "limit"/],
  ['machine = "Small"', /line 2 of .*Did you mean "small"/],
  ['[set]\nvalue = "d_vtage"', /line 3 of .*\[set\]: .*Did you mean "d-vtage"/],
  ['[set.cores]', /line 2 of .*unknown setting "cores"/],
  ['[vary]\nvalue = [\n"none", "Last"]', /line 3 of .*\[vary\]: .*Did you mean "last"/],
  ['configurations = [{ name = "a", machine = {} }]', /line 2 of .*unknown machine "{}"/],
  ['[vary.cores]', /line 2 of .*cores must be a list/],
  [
    '[[configurations]]\nname = "a"\nl2.ways = 4\n[[configurations]]\nname = "b"\nl2.ways = 0',
    /line 7 of .*configuration "b"/,
  ],
  ['[sample]\nmethod = "periodic"\nCount = 4', /line 4 of .*Did you mean "count"/],
  ['[slurm]\ntime = 4\nmem = "2G"', /line 4 of .*Did you mean "memory"/],
])('a study with %j is refused with the line', async (text, message) => {
  await expect(compare({ study: fileWith('s.toml', `programs = ["lzw"]\n${text}`) })).rejects.toThrow(
    message,
  );
});

it('so is a suite, even if the key that makes it one is misspelt', async () => {
  const of = (text) => compare({ programs: [fileWith('s.toml', `format = 1\n${text}`)] });
  await expect(of('[[Programs]]\nprogram = "lzw"')).rejects.toThrow(/line 2 of .*Did you mean "programs"/);
  await expect(of('[[programs]]\nprogram = "lzw"\nlimit = 1\n[[programs]]\nlimit = 0')).rejects.toThrow(
    /line 6 of .*program 2/,
  );
});

it('a source or a plug-in in UTF-16 is told to be so', async () => {
  const saved = (name) => fileWith(name, wide('\ufeff// nothing\n'));
  await expect(execute({ program: saved('a.c') })).rejects.toThrow(
    /a.c is saved as UTF-16.*Save it as UTF-8/,
  );
  expect(() => resolveConfig({ set: { value: saved('a.ts') } })).toThrow(/a.ts is saved as UTF-16/);
});

it('a terminal is not given the control characters of a damaged file', () => {
  const { stderr } = specula(['config', '--machine', fileWith('m.toml', '"\\u001b[2J" = 1')]);
  expect(stderr).toContain('unknown setting "?[2J"');
});
