/** Runs a target's cases in this process. Each must run, or be refused with a sentence. */
import { Worker } from 'node:worker_threads';
import { SpeculaError } from '../../../src/base/errors.js';
import { randomFrom } from '../../support/random.js';

/** Far above any sound case. They stop a hang and a runaway allocation, and measure nothing. */
const CAPS = { cpuSeconds: 20, gibibytes: 3 };
const CARELESS = /internal error|please report|\bundefined\b|\[object |call stack/i;

/** A case never yields, so another thread watches it. All that it can do is name the case and end this process. */
const WATCHDOG = `
const { workerData: { name, seed, caps } } = require('node:worker_threads');
const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((user, system) => user + system) / 1e6;
let [watched, since] = [-1, 0];
setInterval(() => {
  if (seed[0] !== watched) [watched, since] = [seed[0], cpuSeconds()];
  const excess = cpuSeconds() - since > caps.cpuSeconds ? 'time' : process.memoryUsage.rss() > caps.gibibytes * 2 ** 30 && 'memory';
  if (!excess) return;
  require('node:fs').writeSync(2, name + ', seed ' + watched + ': over the cap on ' + excess + '\\n');
  process.kill(process.pid, 'SIGKILL');
}, 100);`;

/** `attempt(random)` is one case. Faults that are raised at the same place count as one. */
export async function runCampaign(name, attempt, first, count) {
  const seed = new Int32Array(new SharedArrayBuffer(4));
  const watchdog = new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: { name, seed, caps: CAPS } });
  const faults = new Map();
  let [ran, refused] = [0, 0];
  for (seed[0] = first; seed[0] < first + count; seed[0]++) {
    try {
      await attempt(randomFrom(seed[0]));
      ran++;
    } catch (error) {
      const [, ...frames] = String(error.stack).split(/\n +at /, 4);
      const place = frames.join(' < ');
      if (error instanceof SpeculaError && /[.?]$/.test(error.message) && !CARELESS.test(error.message))
        refused++;
      else if (!faults.has(place))
        faults.set(place, `seed ${seed[0]}: ${error.message.slice(0, 400)} at ${place}`);
    }
    // Guests' memories are freed only between turns of the event loop.
    await new Promise(setImmediate);
  }
  await watchdog.terminate();
  return { ran, refused, faults: [...faults.values()] };
}
