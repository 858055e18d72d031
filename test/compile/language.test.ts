/** Compiled code against V8's own run of the same text. */
import { describe, expect, it } from 'vitest';
import { Refusal } from '../../src/compile/refusal.js';
import { build, compile, runBothWays } from '../support/compiled.js';
import { randomFrom } from '../support/random.js';
import { SEED } from '../support/random-case.js';

function expectSameState(text, steps) {
  const { expected, actual } = runBothWays(text, steps);
  expect(JSON.stringify(actual), text).toBe(JSON.stringify(expected));
  return actual;
}

const EDGES = [0, 1, -1, 2, 31, 32, 33, 255, -128, 65_536, 2 ** 31 - 1, -(2 ** 31), 0x5555_5555, -77_777];
const LEAVES = ['a', 'b', '(a >>> 0)', '(b & 255)', 'state.count', '3', '-1', '32', '0x80000000', '0.5'];
const FORMS = [
  ...'+ - & | ^ << >> >>>'.split(' ').map((operator) => `($ ${operator} $)`),
  ...'=== !== < <= > >='.split(' ').map((operator) => `($ ${operator} $ ? $ : $)`),
  ...[
    'min($, $)',
    'max($, $)',
    'imul($, $)',
    'abs($)',
    'clz32($)',
    'floor($ / 3)',
    'trunc($ / 7)',
    'fround($)',
  ].map((call) => `Math.${call}`),
  ...[
    '(~$)',
    '(- $)',
    '(($ | 0) * ($ & 1023))',
    '(($ | 0) % (($ & 63) + 1))',
    '(($ >>> 0) % 7)',
    '($ || $)',
    '($ && $)',
  ],
  'Number(!$)',
];

function randomExpression(random, depth) {
  if (depth === 0 || random.chance(0.15)) return random.pick(LEAVES);
  return random.pick(FORMS).replaceAll('$', () => randomExpression(random, depth - 1));
}

it.each([0, 1, 2, 3])('random arithmetic on edge values gives what JavaScript does (%i)', (seed) => {
  const random = randomFrom(SEED + 7400 + seed);
  const expressions = Array.from({ length: 150 }, () => randomExpression(random, 3));
  const count = EDGES.length ** 2;
  const { expected, actual } = runBothWays(
    `const edges = Int32Array.of(${EDGES});
    const state = { at: 0, count: 2 ** 32 - 50, results: new Float64Array(${count * expressions.length}) };
    const step = () => {
      const a = edges[state.at % edges.length];
      const b = edges[(state.at / edges.length) | 0];
      ${expressions.map((text, at) => `state.results[${at * count} + state.at] = ${text};`).join('\n')}
      state.at++;
      state.count++;
    };`,
    count,
  );
  // Whole numbers have no negative zero, and === does not tell the two apart.
  const differs = (_, at) => actual.results[at] !== expected.results[at];
  const wrong = [...expected.results.keys()].filter(differs).map((at) => expressions[Math.floor(at / count)]);
  expect(new Set(wrong)).toEqual(new Set());
});

it('a count stays exact past 2^31 and 2^32', () => {
  const text =
    'const state = { count: 0, low: 0 }; const step = () => { state.count += 2 ** 30 + 1; state.low = state.count | 0; };';
  expect(expectSameState(text, 9)).toEqual({ count: 9 * 2 ** 30 + 9, low: 2 ** 30 + 9 });
});

it('follows loops, switches, early returns and the order of effects', () => {
  expectSameState(
    `const state = { sum: 0, turn: 0, log: new Int32Array(64), logged: 0 };
    const note = (value) => { state.log[state.logged++ & 63] = value; return value; };
    function classify(value) {
      switch (value % 5) {
        case 0: note(-1);
        case 1: return 10;
        case 2: break;
        default: note(-2);
      }
      return value;
    }
    const step = () => {
      for (let outer = 0; outer < 4; outer++) {
        let inner = state.turn;
        do {
          if (++inner % 3 === 0) continue;
          if (inner > 2 * outer + 9) break;
          state.sum += state.logged + note(classify(inner)) - state.logged;
        } while (inner < 20);
      }
      state.turn += note(1) > 0 && note(0) > 0 ? note(5) : note(2);
    };`,
    6,
  );
});

it('follows classes, accessors, optional links and functions that vary', () => {
  expectSameState(
    `class Node {
      value = 0;
      next = undefined;
      readonly part = { sum: 0 };
      constructor(change) { this.change = change; }
      get twice() { return 2 * this.value; }
      visit() { this.value = this.change(this.value) & 0xffff; }
    }
    class Counting extends Node { visits = 0; visit() { super.visit(); this.visits++; } }
    const state = [(x) => x + 3, (x) => x * 5 + 1, (x) => ~x].map((change) => new Counting(change));
    const cursor = { at: 0 };
    const step = () => {
      const node = state[cursor.at++ % state.length];
      node.visit();
      node.part.sum += node.next?.next?.twice ?? 1;
      node.next = node.value & 1 && node !== state[2] ? state[cursor.at % state.length] : undefined;
    };`,
    40,
  );
});

it('takes nothing for a constant that is written later in the step', () => {
  const { hits } = expectSameState(
    `class State { isOn = false; isArmed = false; hits = 0; }
    const state = new State();
    const step = () => {
      if (state.isOn) state.hits++;
      if (state.isArmed) state.isOn = true;
      state.isArmed = true;
    };`,
    5,
  );
  expect(hits).toBe(3);
});

it('keeps what it shares with the host up to date on both sides', () => {
  const { count } = expectSameState(
    `class State { count = 0; readonly small = new Int32Array(2); }
    const state = new State();
    const double = onHost(() => { state.count *= 2; state.small[1] += state.small[0]; }, { shares: () => [state] });
    const step = () => { state.small[0] = ++state.count; double(); state.count += state.small[1]; };`,
    2,
  );
  // 1, doubled, plus 1; then 4, doubled, plus 1 + 4.
  expect(count).toBe(13);
});

it('throws the error that the code makes, from its latest state', () => {
  const { step } = build(
    `const state = { count: 0 };
    const failure = () => new RangeError(\`at \${state.count}\`);
    const step = () => { if (++state.count === 2) throw failure(); };`,
  )();
  const compiled = compile(step);
  compiled.run();
  expect(() => compiled.run()).toThrow(new RangeError('at 2'));
});

describe('stops, and does not go on with a wrong number,', () => {
  it.each([
    ['at an index out of bounds', 'state.sum += state.table[state.sum + 4];'],
    ['at an index that is no whole number', 'state.sum += state.table[state.sum + 0.5];'],
    ['at a product that a double would round', 'state.big = state.big * state.big;'],
    ['at a field of undefined', 'state.sum += state.link.sum; state.link = state;'],
  ])('%s', (_, body) => {
    const { step } = build(
      `const state = { sum: 0, big: 2 ** 30 + 1, link: undefined, table: new Int32Array(4) }; const step = () => { ${body} };`,
    )();
    expect(() => compile(step).run()).toThrow(WebAssembly.RuntimeError);
  });

  it('when the host changes what was taken to be fixed', () => {
    const { step } = build(
      `class State { limit = 3; sum = 0; }
      const state = new State();
      const meddle = onHost(() => { state.limit = 4; }, { readsAll: true });
      const step = () => { meddle(); state.sum += state.limit; };`,
    )();
    expect(() => compile(step).run()).toThrow(/the host has changed limit/);
  });
});

it.each(['#hidden', "'quoted'"])('a method named %s leaves those after it their own bodies', (name) => {
  const state = expectSameState(
    `class State { sum = 0; ${name}() {} one() { return 1; } ten() { return 10; } last() { return 100; } }
    const state = new State();
    const step = () => { state.sum += state.one(); };`,
  );
  expect(state.sum).toBe(1);
});

it('refuses a #private field, and does not read the public one of that name', () => {
  const { step } = build(
    `class State { #size = 1; size = 2; sum = 0; add() { this.sum += this.#size; } }
    const state = new State();
    const step = () => state.add();`,
  )();
  expect(() => compile(step)).toThrow('State.add uses #size');
});

it.each([
  ["const { 'count': count } = state; state.count = count;", /this pattern/],
  ['state.list.push(1);', /the function push/],
  ['state.count = new Date().getDay();', /NewExpression/],
  ['state.count = state.count > 0 ? true : 1;', /holds both/],
])('refuses %s', (body, reason) => {
  const { step } = build(`const state = { count: 0, list: [] }; const step = () => { ${body} };`)();
  expect(() => compile(step)).toThrow(Refusal);
  expect(() => compile(step)).toThrow(reason);
});
