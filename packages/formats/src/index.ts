export type { ReadFile } from './files.ts';
export { initSpec } from './init/init.ts';
export { readNetworkFile } from './network/read.ts';
export { inlineIncludes } from './opencl/includes.ts';
export { isPortable } from './portable/read.ts';
export {
  groupBy,
  mergeRepeats,
  type Observation,
  type Recording,
  readRecording,
  recordingWriters,
  type Trials,
  type WrittenFormat,
} from './recording/index.ts';
export { readGridSpec, readSpaceFile, readSpec, type SpaceFile, type SpecReading } from './spec/read.ts';
export { isGlsl } from './spec/shader.ts';
export { plainValues } from './spec/space.ts';
export { decodeText } from './text.ts';
