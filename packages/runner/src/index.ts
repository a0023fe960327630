export { findDriver, type LibraryAttempt, listDevices } from './client/discovery.ts';
export { LinkLost, RunnerDied, RunnerRefusal, RunnerTimeout } from './client/errors.ts';
export { type Deadline, type RunnerCommand, RunnerProcess } from './client/process.ts';
export { elementsOf } from './host/data.ts';
export type * from './protocol.ts';
