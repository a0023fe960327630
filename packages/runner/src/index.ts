export { findDriver, type LibraryAttempt, listDevices } from './client/discovery.ts';
export {
  type Deadline,
  type RunnerCommand,
  RunnerDied,
  RunnerProcess,
  RunnerRefusal,
  RunnerTimeout,
} from './client/process.ts';
export { elementsOf } from './host/data.ts';
export type * from './protocol.ts';
