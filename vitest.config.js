import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { quickTests } from './test/support/quick.js';

export default defineConfig(({ mode }) => ({
  // Tests run what tsc has built, loaded by Node itself: through vitest's loader it is several times slower.
  resolve: {
    alias: [{ find: /^(\.\.\/)+src\//, replacement: fileURLToPath(new URL('dist/', import.meta.url)) }],
  },
  test: {
    server: { deps: { external: [/\/dist\//] } },
    include: mode === 'quick' ? quickTests() : ['test/**/*.test.ts'],
    // Files that share a process share V8's warm code, which saves a third of the time.
    isolate: mode !== 'quick',
    globalSetup: ['test/support/build-setup.ts', 'test/support/scratch-setup.ts'],
    restoreMocks: true,
    maxWorkers: '100%',
    // Many short runs in one process: see THREAD_HEAP_MEGABYTES in src/study/workers/pool.ts.
    execArgv: ['--max-old-space-size=16384'],
    setupFiles: ['test/support/engine-setup.ts'],
    // These stop a hang. Speed is the benchmark's business.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
}));
