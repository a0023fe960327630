export { allGpus, describeGpus, type Gpu, gpusNamed, gpusOfDevice, gpuTitles } from './gpus.ts';
export { type Advice, type Audience, type Finding, lintPlan, lintSource, type Place } from './lint.ts';
