import { defineConfig } from 'vitest/config';

// Apart from `npm test`, because these tests need the npm registry, and wait long for it.
export default defineConfig({
  test: { include: ['scripts/install/*.test.ts'], testTimeout: 300_000, hookTimeout: 900_000 },
});
