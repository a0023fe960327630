import { defineConfig } from 'vitest/config';
import { LongestFirst } from './tests/support/longest-first.ts';

export default defineConfig({
  test: {
    include: ['{packages,apps}/*/src/**/*.test.ts', 'tests/**/*.test.ts'],
    globalSetup: 'tests/support/global-setup.ts',
    setupFiles: 'tests/support/file-setup.ts',
    // Generous, because drivers compile slowly on a busy machine. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // More than a small machine has cores, because many tests wait for leases and deadlines.
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
    // Loading the workspaces again for each file would take minutes. So a file must undo what it changes.
    isolate: false,
    unstubEnvs: true,
    unstubGlobals: true,
    restoreMocks: true,
    execArgv: [
      // Each test's farm would otherwise spend a second optimising Prisma's WebAssembly.
      '--liftoff-only',
      // Spaces and Prisma make much garbage that dies young.
      '--min-semi-space-size=32',
      '--max-semi-space-size=32',
    ],
    env: {
      // A test sees one device, unless it asks for other APIs.
      TUNEFARM_APIS: 'opencl',
      // The tests keep every core busy already, so a second runner would only load its compiler too.
      TUNEFARM_LANES: '1',
      // Each start of Node would parse them, and tests reach only loopback.
      NODE_EXTRA_CA_CERTS: '',
      // Huge pages for malloc spare PoCL's compiler a fifth of its time, in page faults.
      GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216',
    },
  },
});
