import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{packages,apps}/*/src/**/*.test.ts', 'tests/**/*.test.ts'],
    // Generous, because drivers compile slowly on a busy machine. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // A test sees one device, unless it asks for other APIs.
    env: { TUNEFARM_APIS: 'opencl' },
    // Each test's farm would otherwise spend a second optimising Prisma's WebAssembly.
    execArgv: ['--liftoff-only'],
  },
});
