import { expect, it } from 'vitest';
import { fieldsOf, promisedNames, publicNames } from '../../scripts/public-names.js';
import { simulate } from '../../src/index.js';
import { RESULT_SCHEMA } from '../../src/report/manual/result-schema.js';
import { assemble } from '../support/tools.js';

const without = (names, others) => names.filter((name) => !others.includes(name));

it('no command, flag, setting, machine, program, paper, field or export that was released has gone', () => {
  expect(promisedNames()).toEqual(
    expect.arrayContaining([
      'command run',
      'flag compare --vary',
      'setting core.robEntries',
      'setting dependence=store-sets',
      'machine small',
      'program lzw',
      'paper moshovos-sohi',
      'field branches.mispredicted',
      'export simulate',
      'export DataPredictor',
    ]),
  );
  expect(without(promisedNames(), publicNames())).toEqual([]);
});

it('every new one is promised; `make docs` adds it to the list', () => {
  expect(without(publicNames(), promisedNames())).toEqual([]);
});

it('a real result has the fields of the schema, and no others', async () => {
  const result = await simulate({
    program: assemble('ld a0, 0(sp)\nld a0, 0(zero)'),
    set: { observers: 'value=last' },
    profile: true,
  });
  const isOpen = (key) => ['args', 'config', 'dumps', 'events', 'overlap', 'profile'].includes(key);
  const closed = JSON.stringify(result, (key, value) =>
    key === 'observers' ? value[0] : isOpen(key) ? 0 : value,
  );
  const ofObserversAlone = ['address.name', 'value.name', 'renaming.name'];
  expect(fieldsOf(JSON.parse(closed)).sort()).toEqual(
    without(fieldsOf(RESULT_SCHEMA), ofObserversAlone).sort(),
  );
});
