import { describe, expect, it } from 'vitest';
import { runOnCore } from '../../support/machine.js';
import { ALWAYS, bench, NO_PREDICTION, times } from '../../support/predictor-bench.js';
import { assemble } from '../../support/tools.js';

const holding = (lo) => ({ readDestination: (out) => Boolean(Object.assign(out, { lo, hi: 0 })) });

describe('selectors, with a register that holds 1 and a last value of 2', () => {
  /** The value is 2, or for `registerRight` a new number, and the register holds it or else 1. */
  function rig(selector, parameters = {}) {
    const hybrid = bench('hybrid', { components: 'register+last', selector, ...parameters });
    let fresh = 100;
    return {
      ...hybrid,
      bothRight: (count, pc = 0x100) => hybrid.feed(times(count, 2), pc, holding(2)),
      lastRight: (count, pc = 0x100) => hybrid.feed(times(count, 2), pc, holding(1)),
      registerRight: (pc = 0x100) => hybrid.feed([++fresh], pc, holding(fresh)),
      ask(pc = 0x100) {
        const asked = hybrid.dispatch(pc, holding(1));
        asked.squash();
        return asked.prediction;
      },
    };
  }

  it.each([
    // At 3 and 3; at 2 and 3; at 3 and 3, where last has the better record; and with last alone confident.
    ['mediator', [1, 2, 2, 2]],
    ['confidence', [1, 2, 1, 2]],
    ['priority', [1, 1, 1, 2]],
  ])('%s picks %j', (selector, picks) => {
    const { bothRight, lastRight, ask } = rig(selector);
    const steps = [() => bothRight(5), () => lastRight(1), () => bothRight(1), () => lastRight(2)];
    expect(
      steps.map((step) => {
        step();
        return ask();
      }),
    ).toEqual(picks);
  });

  it('a tournament moves only when one alone is right, saturates, and is by PC', () => {
    const { bothRight, lastRight, registerRight, ask } = rig('tournament', ALWAYS);
    for (const pc of [0x100, 0x200]) lastRight(1, pc);
    bothRight(5);
    expect(ask()).toBe(1);
    lastRight(1);
    expect([ask(), ask(0x200)]).toEqual([2, 1]);
    lastRight(9);
    registerRight();
    expect(ask()).toBe(101);
    registerRight();
    expect(ask()).toBe(1);
  });

  it('a tournament gives way to a side that alone is confident', () => {
    const { lastRight, ask } = rig('tournament', {
      components: 'register+last:confidenceMax=99:confidenceThreshold=99',
      ...ALWAYS,
    });
    lastRight(9);
    expect(ask()).toBe(1);
  });

  it('counts whose prediction each committed load got', () => {
    const { bothRight, lastRight, ask, predictor } = rig('priority');
    bothRight(5);
    lastRight(6);
    ask();
    // The register has the last two of five, and two more on its way down.
    expect(Object.fromEntries(predictor.stats.events)).toEqual({
      choseRegister: { count: 4 },
      choseLast: { count: 4 },
    });
  });
});

describe('components', () => {
  const bits = (name, parameters = {}) => bench(name, parameters, 'squash').predictor.storageBits;

  it("take the hybrid's table if they are of its family, and their own overrides first", () => {
    const parameters = { components: 'last+last:entries=16+vtage+last-distinct', selector: 'priority' };
    expect(bits('hybrid', { ...parameters, entries: 64, confidence: 'none' })).toBe(
      64 * 64 + 16 * 64 + bits('vtage') + 217600,
    );
  });

  it.each([
    ['mediator', 32],
    ['confidence', 0],
    ['tournament', 2 * 1024],
  ])('are joined by a %s of %i bits', (selector, more) => {
    expect(bits('hybrid', { selector })).toBe(bits('stride') + bits('context') + more);
  });

  it.each([
    [{ components: 'stride+contxt' }, /unknown component "contxt". Did you mean "context"/],
    [{ components: 'stride+' }, /give 1 to 8 predictors/],
    [{ components: times(9, 'last').join('+') }, /give 1 to 8 predictors/],
    [{ components: 'last+oracle' }, /oracle cannot be a component/],
    [{ components: 'last+hybrid' }, /hybrid cannot be a component/],
    [{ components: 'last:strideBits=8' }, /last has no parameter "strideBits"/],
    [{ components: 'last:scope=all' }, /last has no parameter "scope"/],
    [{ components: 'stride:entries=3' }, /entries must be a power of two/],
    [{ components: 'last', selector: 'tournament' }, /between two components, not 1/],
  ])('are refused as %j', (parameters, message) => {
    expect(() => bench('hybrid', parameters)).toThrow(message);
  });

  it('are checked against the defaults of the recovery in use, and against the kind', () => {
    const parameters = { components: 'last-distinct:confidence=counter:confidenceThreshold=20' };
    expect(bench('hybrid', parameters, 'squash').feed(times(22, 5)).indexOf(5)).toBe(21);
    expect(() => bench('hybrid', parameters, 'reissue')).toThrow('must be at most confidenceMax (3)');
    expect(() => bench('hybrid', { components: 'register' }, 'squash', { kind: 'address' })).toThrow(
      'unknown component "register"',
    );
  });
});

describe("Burtscher and Zorn's rs4f", () => {
  const RS4F = {
    components: 'register+stride+last-four+context',
    selector: 'confidence',
    entries: 2048,
    tagBits: 0,
    update: 'write-back',
    strideBits: 8,
    patternEntries: 2048,
    hashBits: 8,
    hashShift: 1,
    confidence: 'sag',
    confidenceMax: 15,
    confidenceThreshold: 15,
    confidencePenalty: 7,
  };

  it('has the lines of section 2, and seven SAg estimators', () => {
    const lines = 2048 * (0 + 80 + 4 * 64 + 32) + 2048 * 64;
    expect(bench('hybrid', RS4F).predictor.storageBits).toBe(lines + 7 * (2048 * 10 + 1024 * 4));
  });

  it('gives each kind of series to its component', () => {
    const series = {
      choseRegister: (at) => [at ** 3, at ** 3],
      choseStride: (at) => [5 * at, -1],
      choseLastFour: (at) => [[900, 41, 77][at % 3], -1],
      choseContext: (at) => [[3, 7, 4, 9, 2][at % 5], -1],
    };
    for (const [event, term] of Object.entries(series)) {
      const { feed, predictor } = bench('hybrid', RS4F);
      const run = (at) => feed([term(at)[0]], 0x100, holding(term(at)[1]))[0];
      expect(
        times(50, 0)
          .map((_, at) => run(at + 1))
          .slice(-5),
      ).toEqual([46, 47, 48, 49, 50].map((at) => term(at)[0]));
      const winners = [...predictor.stats.events].filter(([, { count }]) => count > 0).map(([name]) => name);
      expect(winners).toEqual([event]);
    }
  });
});

describe('perfect confidence', () => {
  const oracle = { isValue: ({ truth }, prediction) => prediction.is(truth, 0) };
  /** Stride leads in confidence when the series stops rising, and then only last is right. */
  const predictions = (parameters) => {
    const { feed } = bench('hybrid', parameters, 'reissue', { oracle });
    return [0, 8, 16, 24, 32, 32].flatMap((truth) => feed([truth], 0x100, { truth }));
  };

  it("uses the hybrid's own choice whenever it is right, as the survey's section 5.1.5 says", () => {
    expect(predictions({ components: 'stride+last', confidence: 'perfect' })).toEqual([
      ...times(3, NO_PREDICTION),
      24,
      32,
      NO_PREDICTION,
    ]);
  });

  it.each(['vtage', 'zero', 'last-distinct'])(
    'reaches a component with a confidence of its own, as %s',
    (name) => {
      const { feed } = bench('hybrid', { components: name, confidence: 'perfect' }, 'reissue', { oracle });
      expect(feed([0, 0], 0x100, { truth: 0 })[1]).toBe(0);
    },
  );

  it('makes a perfect selector if each component has it', () => {
    expect(predictions({ components: 'stride:confidence=perfect+last:confidence=perfect' }).slice(3)).toEqual(
      [24, 32, 32],
    );
  });

  it.each(['address', 'value'])(
    'never recovers from a wrong %s, and withholds no right one',
    async (kind) => {
      // It goes down 20 cells and starts again. The values jump in the middle, and the division delays the address.
      const cells = Array.from({ length: 20 }, (_, at) => (at < 10 ? at : 3 * at));
      const elf = assemble(
        `li s2, 10\nli s3, 1\n1: lla s0, cells\nli s1, 20\n2: rdcycle t0\ndiv t1, s0, s3\nld a1, 0(t1)\nadd a2, a2, a1\naddi s0, s0, 8\naddi s1, s1, -1\nbnez s1, 2b\naddi s2, s2, -1\nbnez s2, 1b`,
        `.data\ncells: .dword ${cells}`,
      );
      const run = (parameters) => runOnCore(elf, { [kind]: { name: 'hybrid', ...parameters } });
      const [eager, perfect] = [await run(ALWAYS), await run({ confidence: 'perfect' })];
      const { correct } = eager[kind];
      expect(eager.recovery.squashes).toBeGreaterThan(0);
      expect(correct).toBeGreaterThan(150);
      expect(perfect.recovery).toMatchObject({ squashes: 0, reissued: 0 });
      expect(perfect[kind]).toMatchObject({ predicted: correct, correct, withheldCorrect: 0 });
    },
  );
});
