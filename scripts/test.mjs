// `npm test`: sets up what the tests need, and runs them. Its arguments go to vitest.
import { needs, provide } from './system-packages.mjs';
import { installAndBuild, runPackage } from './workspace.mjs';

installAndBuild();
if (
  !(await provide([
    needs.pocl,
    needs.lavapipe,
    needs.vulkanTools,
    needs.oclgrind,
    needs.clang,
    needs.redis,
    needs.postgresClient,
    needs.openssl,
    needs.chromium,
    needs.compiler,
    needs.appBuilding,
    needs.cmake,
    needs.arm,
    needs.enrolling,
  ]))
)
  process.exit(1);
runPackage('vitest/vitest.mjs', ['run', ...process.argv.slice(2)]);
