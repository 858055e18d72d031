/** The compiled core against the same core run as JavaScript, with every mechanism in the registries. */
import { afterEach, expect, it, vi } from 'vitest';
import { list } from '../../src/index.js';
import { namesOf, newCase, RECOVERIES } from '../support/random-case.js';
import { randomMachine } from '../support/random-machine.js';

const DATA_KINDS = ['address', 'value', 'renaming'];
const KINDS = ['dependence', ...DATA_KINDS];
const COUNT = Math.max(...KINDS.map((kind) => namesOf(kind).length));

afterEach(() => vi.unstubAllEnvs());

async function runOn(engine, check, ...machine) {
  vi.stubEnv('SPECULA_ENGINE', engine);
  return { ...(await check(...machine)) };
}

async function expectSameCounts(...run) {
  expect(await runOn('webassembly', ...run)).toEqual(await runOn('javascript', ...run));
}

const nth = (kind, at) => namesOf(kind)[at % namesOf(kind).length];

it.each([...Array(COUNT).keys()])('predictor %i of each kind gives the same counts compiled', async (at) => {
  const { random, check } = await newCase(7000 + at);
  const chosen = Object.fromEntries(KINDS.map((kind) => [kind, nth(kind, at)]));
  await expectSameCounts(check, randomMachine(random, { ...chosen, recovery: random.pick(RECOVERIES) }));
});

// The first of each is the default machine's.
it.each(
  ['window', 'lsq'].flatMap((kind) =>
    namesOf(kind)
      .slice(1)
      .map((name) => ({ kind, name })),
  ),
)('$kind = $name gives the same counts compiled', async ({ kind, name }) => {
  const { random, check } = await newCase(7100 + name.length);
  await expectSameCounts(check, randomMachine(random, { [kind]: name }));
});

it('observers give the same counts compiled', async () => {
  const { random, check } = await newCase(7200);
  const observers = DATA_KINDS.map(
    (kind) => `${kind}=${random.pick(namesOf(kind).filter((name) => name !== 'none'))}`,
  );
  await expectSameCounts(check, { ...randomMachine(random), observers: observers.join(' ') });
});

it.each(list().machines)('the $name machine gives the same counts compiled', async ({ name }) => {
  await expectSameCounts((await newCase(7300)).check, {}, { machine: name });
});
