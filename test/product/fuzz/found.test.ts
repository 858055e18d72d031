/** Faults that only a long run of the fuzzer meets. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { resolveConfig } from '../../../src/index.js';
import { recordedConfigToml } from '../../../src/report/terminal/config.js';
import { pack, unpack } from '../../../src/run/checkpoint/container.js';
import { readCheckpoint } from '../../../src/run/checkpoint/file.js';
import { RESUME_CHECKPOINT } from '../../support/resume.js';
import { fileWith } from '../../support/tools.js';

it.each(['seconds', 'nanoseconds', 'slept', 'interval', 'due', 'bytes'])(
  'a checkpoint with a fraction for %s is refused',
  (field) => {
    const { manifest, data } = unpack(readFileSync(RESUME_CHECKPOINT));
    const damaged = manifest.replace(new RegExp(`"${field}":\\d+`), '$&.5');
    const path = fileWith('c.ckpt', pack(damaged, [new Uint8Array(data)]));
    expect(() => readCheckpoint(path)).toThrow(new RegExp(`manifest is not valid, at .*${field}`));
  },
);

it("a stored parameter that is named like one of every object's gets no help text", () => {
  const config = { ...resolveConfig(), value: { name: 'none', constructor: 1 } };
  expect(recordedConfigToml(config)).toContain('\nconstructor = 1\n');
});
