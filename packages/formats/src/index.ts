export type { ReadFile } from './files.ts';
export { initSpec } from './init/init.ts';
export { type Observation, type Recording, readRecording } from './recording/index.ts';
export { readSpaceFile, readSpec, type SpaceFile, type SpecReading } from './spec/read.ts';
export { decodeText } from './text.ts';
