/** What a plug-in is told, and what it is not. */
import { expect, it, onTestFinished, vi } from 'vitest';
import { simulate } from '../../dist/index.js';
import { conflicts, pluginText, sevens } from '../support/plugins.js';
import { assemble, fileWith } from '../support/tools.js';

const busy = conflicts();
const quiet = { onOutput() {} };
const withPlugin = (kind, definition, options = {}) =>
  simulate({
    program: busy,
    ...quiet,
    ...options,
    set: { [kind]: fileWith('spy.ts', pluginText(kind, definition)), ...options.set },
  });

/** Each hook must show exactly these fields. A slot is taken and given back in turn, and the calls are counted. */
function spy(hooks) {
  const members = Object.entries(hooks).map(
    ([hook, { fields, takes, frees }]) => `${hook}: watch('${hook}', '${fields}', ${takes}, ${frees})`,
  );
  return `create(_, context) {
    const isTaken = new Uint8Array(context.slots);
    const watch = (hook, fields, takes, frees) => {
      const calls = context.counter(hook);
      return (subject) => {
        calls.add();
        if (String(Object.keys(subject).sort()) !== fields) throw new Error('it sees ' + Object.keys(subject));
        if ((takes || frees) && isTaken[subject.slot] !== (takes ? 0 : 1)) throw new Error('slot ' + subject.slot);
        if (takes || frees) isTaken[subject.slot] ^= 1;
        return false;
      };
    };
    return { storageBits: 0, ${members.join(', ')} };
  }`;
}
const KNOWN = ['branchNumber', 'instructionNumber', 'isStore', 'pc', 'size', 'slot', 'storeNumber'];
const early = { fields: KNOWN };
const late = { fields: ['address', ...KNOWN] };
const STORE_HOOKS = {
  storeIssued: late,
  commitStore: { ...late, frees: true },
  squashStore: { ...early, frees: true },
  followBranch: { fields: 'branchNumber,isCall,isConditional,isIndirect,isTaken,nextPc,pc' },
};

it('a dependence plug-in hears of each load and store, and of an address only once it is known', async () => {
  const hooks = {
    predictLoad: { ...early, takes: true },
    predictStore: { ...early, takes: true },
    loadReady: late,
    violation: late,
    commitLoad: { ...late, frees: true },
    squashLoad: { ...early, frees: true },
    ...STORE_HOOKS,
  };
  const { dependence, loads, stores } = await withPlugin('dependence', spy(hooks));
  expect(dependence.events).toMatchObject({ commitLoad: loads, commitStore: stores });
  for (const hook of Object.keys(hooks)) expect(dependence.events[hook], hook).toBeGreaterThan(0);
});

it.each(['address', 'value', 'renaming'])('so does one of kind %s', async (kind) => {
  const hooks = {
    predict: { ...early, takes: true },
    dispatchStore: { ...early, takes: true },
    verify: late,
    commit: { fields: ['address', 'missedL1', ...KNOWN].sort(), frees: true },
    squash: { ...early, frees: true },
    ...STORE_HOOKS,
  };
  const result = await withPlugin(kind, spy(hooks));
  const { events, eligible } = result[kind];
  expect(events).toMatchObject({ commit: eligible, commitStore: result.stores });
  for (const hook of Object.keys(hooks)) expect(events[hook], hook).toBeGreaterThan(0);
});

it('a load comes with its producer, its place among the stores and branches, and its value', async () => {
  // The division keeps the stores in flight, and one line of the L1I holds it all.
  const program = assemble(
    '.balign 64\nli s1, -2\ndiv a2, sp, s1\nsw s1, -8(sp)\nsd zero, -16(sp)\nj 1f\n1: lw a1, -8(sp)',
  );
  const dependence = `create: (_, { counter }) => {
    const [storesBack, branchesBack, bytes] = ['storesBack', 'branchesBack', 'bytes'].map(counter);
    return { storageBits: 0, commitLoad(load, { producer }) {
      storesBack.add(load.storeNumber - producer.storeNumber);
      branchesBack.add(load.branchNumber - producer.branchNumber);
      if (producer.address === load.address && producer.pc === load.pc - 12) bytes.add(producer.size);
    } };
  }`;
  const value = `create: (_, { counter }) => {
    const [low, high] = ['low', 'high'].map(counter);
    return { storageBits: 0, predict: () => false, commit(_, lo, hi) { low.add(-lo); high.add(-hi); } };
  }`;
  const set = { value: fileWith('value.ts', pluginText('value', value)) };
  const result = await withPlugin('dependence', dependence, { program, set });
  expect(result.dependence.events).toEqual({ storesBack: 2, branchesBack: 1, bytes: 4 });
  expect(result.value.events).toEqual({ low: 2, high: 1 });
});

it('release ends a wait for all stores', async () => {
  // The second store waits for four divisions, and the load's own four need not.
  const divisions = (register) => `div ${register}, ${register}, s1\n`.repeat(4);
  const program = assemble(`li s0, 2\nli s1, 1\n1: fence.i\n${divisions('a2')}sd s1, -8(sp)\nsd a2, -16(sp)
    ld a1, -8(sp)\n${'mul a1, a1, s1\n'.repeat(20)}addi s0, s0, -1\nbnez s0, 1b`);
  const definition = `parameters: { releases: parameter.flag(false, 'Whether a load goes after the first store') },
    create: ({ releases }, { release }) => ({
      storageBits: 0,
      predictLoad: (_load, gate) => gate.waitForAllStores(),
      loadReady(load) { if (releases) release(load.slot); },
    })`;
  const waits = async (releases) =>
    (await withPlugin('dependence', definition, { program, set: { 'dependence.releases': releases } }))
      .loadWaits.disambiguation;
  expect(await waits(true)).toBeLessThan((await waits(false)) / 4);
});

it('counters leave out the warm-up, and storage is read at the end', async () => {
  const definition = `create(_, { counter }) {
    const [commits, writes] = [counter('commits'), counter('tableWrites')];
    let held = 0;
    return { get storageBits() { return held; }, predict: () => false, commit() { commits.add(); writes.add(2); held++; } };
  }`;
  // Two instructions to set up, and four in each round.
  const { value } = await withPlugin('value', definition, { program: sevens(), warmup: 2 + 4 * 30 });
  expect(value).toMatchObject({ events: { commits: 70 }, tableWrites: 140, storageBits: 100 });
});

it('nothing passes from one run to the next, and Math.random starts again', async () => {
  const text = pluginText(
    'value',
    `create(_, { counter }) {
      runs++; globalThis.runs = (globalThis.runs ?? 0) + 1; Math.runs = (Math.runs ?? 0) + 1;
      const [seen, dice] = [counter('seen'), counter('dice')];
      return { storageBits: runs + globalThis.runs + Math.runs, predict: () => false,
        commit() { seen.add(++commits); dice.add(Math.floor(Math.random() * 1000)); } };
    }`,
  );
  const options = {
    program: sevens(),
    set: { value: fileWith('leaky.js', `${text}let runs = 0, commits = 0;`) },
  };
  const [first, second] = [await simulate(options), await simulate(options)];
  expect(second.value).toEqual(first.value);
  expect(second.value).toMatchObject({ storageBits: 3, events: { seen: (100 * 101) / 2 } });
  expect(Math.abs(second.value.events.dice - 50_000)).toBeLessThan(10_000);
});

it('a demand for the compiled core is refused', async () => {
  vi.stubEnv('SPECULA_ENGINE', 'webassembly');
  onTestFinished(() => vi.unstubAllEnvs());
  await expect(withPlugin('dependence', 'create: () => ({ storageBits: 0 })', { limit: 10 })).rejects.toThrow(
    /spy.ts runs only as JavaScript. Unset SPECULA_ENGINE/,
  );
});
