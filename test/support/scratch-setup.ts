import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** One folder for everything that the tests write. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'specula-test-'));
  process.env.SPECULA_TEST_FOLDER = folder;
  process.env.SPECULA_STORE = join(folder, 'store');
  return () => rmSync(folder, { recursive: true, force: true });
}
