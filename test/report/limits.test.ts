import { expect, it } from 'vitest';
import { timingSummary } from '../../src/report/terminal/summary.js';
import { runOf } from '../support/reports.js';

const NONE = { rob: 0, issueQueue: 0, loadQueue: 0, storeQueue: 0, registers: 0 };
const stallsOf = (stalls, set = {}) =>
  /^ {2}stalls +(.*)$/m.exec(timingSummary(runOf('p', 2000, { stalls: { ...NONE, ...stalls }, set })))[1];

it('the summary puts the structure that was most often full first, with its settings', () => {
  expect(stallsOf({ rob: 100, registers: 1200, loadQueue: 300 })).toBe(
    'registers 60.0% of cycles (raise core.intRegisters or core.floatRegisters), loadQueue 15.0%, rob 5.0%',
  );
  expect(stallsOf({})).toMatch(/^none/);
});

it.each([
  ['rob', {}, 'core.robEntries'],
  ['rob', { window: 'split' }, 'core.robEntries or window.units'],
  ['issueQueue', {}, 'core.issueQueueEntries'],
  ['loadQueue', { lsq: 'arb' }, 'core.loadQueueEntries'],
  ['storeQueue', { lsq: { name: 'arb', stages: 4 } }, 'core.storeQueueEntries or lsq.stages'],
])('a full %s on %j is enlarged by %s', (name, set, settings) => {
  expect(stallsOf({ [name]: 500 }, set)).toBe(`${name} 25.0% of cycles (raise ${settings})`);
});

it('the summary shows prefetches for the caches that they were for', () => {
  const cache = (prefetches, usefulPrefetches = 0, latePrefetches = 0, uselessPrefetches = 0) => ({
    misses: 0,
    prefetches,
    usefulPrefetches,
    latePrefetches,
    uselessPrefetches,
  });
  const rows = (l1d, l2) =>
    timingSummary(runOf('p', 2000, { caches: { l1i: cache(0), l1d, l2, l3: cache(l2.prefetches) } })).match(
      /L\w+ .* useless/g,
    );
  expect(rows(cache(0), cache(0))).toBeNull();
  expect(rows(cache(0), cache(4))).toEqual(['L2 0 useful, 0 late, 0 useless']);
  expect(rows(cache(9, 5, 3, 1), cache(9))).toEqual(['L1D 5 useful, 3 late, 1 useless']);
  expect(rows(cache(9, 5, 3, 1), cache(2000, 1500, 0, 2))).toEqual([
    'L1D 5 useful, 3 late, 1 useless',
    'L2 1,500 useful, 0 late, 2 useless',
  ]);
});
