// `npm run bench`: sets up what the benchmarks need, and runs them.
import { needs, provide } from './system-packages.mjs';
import { installAndBuild, runPackage } from './workspace.mjs';

installAndBuild();
const baselines = [needs.clblast, needs.clblastTuner, needs.openblas, needs.clfft];
if (!(await provide([needs.anyDriver, needs.lavapipe, ...baselines, needs.compiler, needs.appBuilding])))
  process.exit(1);
runPackage('tsx/dist/cli.mjs', ['bench/main.ts', ...process.argv.slice(2)]);
