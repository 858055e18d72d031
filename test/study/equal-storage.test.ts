import { readFileSync } from 'node:fs';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { list, simulate } from '../../src/index.js';

const { configurations, set } = parse(readFileSync('studies/equal-storage.toml', 'utf8'));
const sized = configurations.filter(({ name }) => name.endsWith(' KB'));

test('the study of equal storage has every predictor that stores anything', () => {
  const expected = list()
    .predictors.filter(({ kind }) => ['dependence', 'address', 'value', 'renaming'].includes(kind))
    .filter(({ name }) => !['none', 'never', 'blind', 'oracle', 'synthetic'].includes(name))
    .map(({ kind, name }) => `${kind} ${name}, 8 KB`);
  expect(sized.map(({ name }) => name).filter((name) => name.endsWith(' 8 KB'))).toEqual(expected);
});

test('each is what its name says, and within a factor of √2 of its budget', async () => {
  for (const { name, ...settings } of sized) {
    const [, kind, predictor, budget] = /^(\w+) (.+), (\d+) KB$/.exec(name);
    const result = await simulate({ program: 'lisp', limit: 1, set: { ...set, ...settings } });
    expect(result.config[kind].name).toBe(predictor);
    expect(Math.abs(Math.log2(result[kind].storageBits / 8192 / Number(budget))), name).toBeLessThan(0.5);
  }
});
