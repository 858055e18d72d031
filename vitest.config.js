import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/scratch-setup.ts',
    restoreMocks: true,
    maxWorkers: '100%',
    // These stop a hang. Speed is the benchmark's business.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
