// `npm run test:install`: installs tunefarm outside the checkout, as its users do, and uses it there.
import { needs, provide } from './system-packages.mjs';
import { installAndBuild, runPackage } from './workspace.mjs';

installAndBuild();
if (!(await provide([needs.pocl, needs.chromium, needs.git]))) process.exit(1);
runPackage('vitest/vitest.mjs', [
  'run',
  '--config=scripts/install/vitest.config.ts',
  ...process.argv.slice(2),
]);
