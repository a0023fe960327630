export type { ReadFile } from './files.ts';
export { initSpec } from './init/init.ts';
export { readNetworkFile } from './network/read.ts';
export { type Observation, type Recording, readRecording } from './recording/index.ts';
export { readGridSpec, readSpaceFile, readSpec, type SpaceFile, type SpecReading } from './spec/read.ts';
export { decodeText } from './text.ts';
