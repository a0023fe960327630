// `npm run bench`: sets up what the benchmarks need, and runs them.
import { needs, provide } from './system-packages.mjs';
import { installAndBuild, runPackage } from './workspace.mjs';

installAndBuild();
if (!(await provide([needs.anyDriver, needs.clblast, needs.clfft, needs.compiler, needs.appBuilding])))
  process.exit(1);
runPackage('tsx/dist/cli.mjs', ['bench/main.ts', ...process.argv.slice(2)]);
