import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/release/**'],
    testTimeout: 180_000,
    maxWorkers: 2,
    // No test reads or fills the user's own cache of compiled plugins.
    env: { GATEFOLD_CACHE: resolve('build/cache') },
    // Loading the sources anew for each file would take three seconds.
    isolate: false,
    // Vitest's own module runner makes calls between modules, and so the hot loops, eight times slower.
    execArgv: ['--import', 'tsx'],
    experimental: { viteModuleRunner: false, nodeLoader: false },
  },
});
