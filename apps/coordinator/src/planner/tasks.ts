// All that the planner thread can be asked to do. Arguments and results must survive structured cloning.
export { completeLayers } from '@tunefarm/kernels';
export { lintPlan } from '@tunefarm/kernels/lint';
export { assembleBundle, cutBundle } from '../bundles/assemble.ts';
export { writeBundle } from '../bundles/formats/write.ts';
export { planImport } from '../imports/plan.ts';
export { writeRecording } from '../imports/write.ts';
export { packProbe } from '../probes/pack.ts';
export { findPrunedCells } from './cells.ts';
export { validChosen, whyInvalid } from './chosen.ts';
export { describeKernel } from './describe.ts';
export {
  commonApis,
  currentPlanHash,
  familiesByOperation,
  makeWorkload,
  resolveProblems,
  resolveSpec,
  savesFlops,
} from './kernel.ts';
export { makeProbes, needsProbes } from './probes.ts';
export { summariseSpaces } from './spaces.ts';
export { forgetStrategy, propose, startStrategy, strategyCursor } from './strategies.ts';
